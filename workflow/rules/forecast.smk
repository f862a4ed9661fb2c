rule fit:
    """Fit the model."""
    input:
        inputs_of("fit"),
    output:
        work_file("fit", "pkl"),
    log:
        work_file("fit", "log"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=asked(memory_mb, "fit"),
        runtime=asked(minutes, "fit"),
    params:
        job=job_of("fit"),
    script:
        "../../scripts/run_job.py"


rule project:
    """Project and bootstrap: future tables, cohorts and values, with intervals."""
    input:
        inputs_of("project"),
    output:
        work_file("project", "pkl"),
    log:
        work_file("project", "log"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=asked(memory_mb, "project"),
        runtime=asked(minutes, "project"),
    params:
        job=job_of("project"),
    script:
        "../../scripts/run_job.py"


rule backtest:
    """Forecast from past years, and score the forecasts on what followed."""
    input:
        inputs_of("backtest"),
    output:
        work_file("backtest", "pkl"),
    log:
        work_file("backtest", "log"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=asked(memory_mb, "backtest"),
        runtime=asked(minutes, "backtest"),
    params:
        job=job_of("backtest"),
    script:
        "../../scripts/run_job.py"
