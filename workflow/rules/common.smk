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
