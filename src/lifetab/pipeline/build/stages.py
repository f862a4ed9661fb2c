"""What each rule does. Each imports its own libraries, since start-up is most of a job's cost."""

from collections.abc import Callable
from typing import Any

from lifetab.findings import Findings
from lifetab.pipeline.build.job import Job
from lifetab.pipeline.build.results import findings_of, value_of
from lifetab.study.forecast import ReductionFactors


def counts(job: Job, findings: Findings) -> Any:
    from lifetab.pipeline.counts import prepare_counts

    return prepare_counts(job.study, job.data, findings, job.folder / "work")


def graduate(job: Job, findings: Findings) -> Any:
    from lifetab.pipeline.period import period_tables

    return {
        population: period_tables(by_sex, job.study, population, findings)
        for population, by_sex in _gathered(job, "counts").items()
    }


def fit(job: Job, findings: Findings) -> Any:
    periods = _gathered(job, "graduate")
    if isinstance(job.study.model, ReductionFactors):
        from lifetab.pipeline.fit.scale import borrow_trend

        return borrow_trend(periods, job.study, job.data, findings_of(job.inputs[0]), findings)
    from lifetab.pipeline.fit import fit_study

    return fit_study(_gathered(job, "counts"), job.study, findings, periods)


def project(job: Job, findings: Findings) -> None:
    from lifetab.pipeline.project import project

    fits = [fit for one in job.inputs if one.rule == "fit" for fit in value_of(one)]
    project(_gathered(job, "graduate"), fits, job.study, findings)


def backtest(job: Job, findings: Findings) -> None:
    from lifetab.pipeline.backtest import backtest

    backtest(_gathered(job, "counts"), job.study, findings)


def tables(job: Job, findings: Findings) -> Any:
    from lifetab.pipeline.tabulate import tabulate

    earlier = [findings_of(one) for one in job.inputs]
    return tabulate(_gathered(job, "graduate"), earlier, job.study, job.data, findings)


def _gathered(job: Job, rule: str) -> dict[str, Any]:
    """What the inputs of this rule made for each of the job's populations."""
    made = (item for one in job.inputs if one.rule == rule for item in value_of(one).items())
    return {name: value for name, value in made if job.population in (None, name)}


STAGES: dict[str, Callable[[Job, Findings], Any]] = {
    stage.__name__: stage for stage in (counts, graduate, fit, project, backtest, tables)
}
