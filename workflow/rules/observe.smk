rule counts:
    """Read the raw files, and work out deaths and exposure."""
    input:
        inputs_of("counts"),
    output:
        work_file("counts", "pkl"),
    log:
        work_file("counts", "log"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=asked(memory_mb, "counts"),
        runtime=asked(minutes, "counts"),
    params:
        job=job_of("counts"),
    script:
        "../../scripts/run_job.py"


rule graduate:
    """Graduate and close the crude rates, and build the period tables."""
    input:
        inputs_of("graduate"),
    output:
        work_file("graduate", "pkl"),
    log:
        work_file("graduate", "log"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=asked(memory_mb, "graduate"),
        runtime=asked(minutes, "graduate"),
    params:
        job=job_of("graduate"),
    script:
        "../../scripts/run_job.py"
