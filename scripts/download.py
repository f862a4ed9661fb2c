"""Fetches a study's missing raw files."""

from typing import Any

from lifetab.pipeline.build.logs import logged

snakemake: Any
job = snakemake.params.job  # noqa: F821
with logged(job):
    job.run()
