from pathlib import Path

from snakemake.utils import min_version

from lifetab.pipeline.build import hooks

min_version("9.10")

# A config of the user's own must not inherit the built-in studies.
if not workflow.overwrite_configfiles and Path("config/config.yaml").is_file():

    configfile: "config/config.yaml"


plan = hooks.start(config, leads=workflow.is_main_process)


from lifetab.pipeline.build.config import is_literal
from lifetab.pipeline.build.resources import memory_mb, minutes

WORK = f"{plan.config.data.results}/{{study}}/work/"


wildcard_constraints:
    study="[^/]+",
    part="[A-Za-z0-9-]+",
    stamp="[0-9a-f]+",


def work_file(rule, suffix):
    return f"{WORK}{rule}.{{part}}.{{stamp}}.{suffix}"


def job_of(rule):
    return lambda wildcards: plan.jobs[wildcards.study, rule, wildcards.part]


def asked(estimate, rule):
    return lambda wildcards, attempt: attempt * estimate(job_of(rule)(wildcards))


def inputs_of(rule):
    """The stamp covers the raw files' content, so their dates must not count."""

    def inputs(wildcards):
        job = job_of(rule)(wildcards)
        earlier = [*(one.path for one in job.inputs), *job.builds_on]
        raw = [str(file.path) for file in job.raw if is_literal(file.path)]
        return [*map(str, earlier), *map(ancient, raw)]

    return inputs


def last_file_of(study):
    """Snakemake calls this again after each download that it had to wait for."""

    def last_file(wildcards):
        while awaited := plan.waiting.get(study):
            checkpoints.download.get(study=awaited)
            plan.resume(study)
        if study in plan.refused:
            return expand(f"{WORK}refused", study=study)
        return str(plan.releases[study].path)

    return last_file

checkpoint download:
    """Fetch a study's missing files. Its other jobs are planned after this, from their hashes."""
    output:
        f"{WORK}download.txt",
    log:
        f"{WORK}download.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        job=lambda wildcards: plan.downloads[wildcards.study],
    script:
        "../../scripts/download.py"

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

rule tables:
    """Gather every stage's findings into the tables of a release."""
    input:
        inputs_of("tables"),
    output:
        work_file("tables", "pkl"),
    log:
        work_file("tables", "log"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=asked(memory_mb, "tables"),
        runtime=asked(minutes, "tables"),
    params:
        job=job_of("tables"),
    script:
        "../../scripts/run_job.py"


rule release:
    """Publish a new version, unless the newest has the same data, study and numbers."""
    input:
        inputs_of("release"),
    output:
        work_file("release", "txt"),
        report(
            work_file("release", "html"),
            category="Reports",
            labels={"study": "{study}"},
        ),
    log:
        work_file("release", "log"),
    conda:
        "../../environment.yml"
    resources:
        mem_mb=asked(memory_mb, "release"),
        runtime=asked(minutes, "release"),
    params:
        job=job_of("release"),
    script:
        "../../scripts/run_job.py"


rule refuse:
    """Fail for a study that could not be planned, so that the build as a whole does too."""
    output:
        f"{WORK}refused",
    log:
        f"{WORK}refused.log",
    localrule: True
    conda:
        "../../environment.yml"
    params:
        reason=lambda wildcards: plan.refused[wildcards.study],
    script:
        "../../scripts/refuse.py"



rule all:
    default_target: True
    input:
        *map(last_file_of, plan.config.studies),


onsuccess:
    hooks.finish(plan)


onerror:
    hooks.finish(plan)
