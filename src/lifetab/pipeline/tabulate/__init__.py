"""The fifth stage: gathers what every stage found into the tables of a release."""

import pandas as pd

from lifetab.findings import Columns, Findings
from lifetab.pipeline.period import Period
from lifetab.pipeline.tabulate.observed import add_observed
from lifetab.release.columns import TABLES
from lifetab.study.files import DataFolder
from lifetab.study.study import Study

ALWAYS = ("parameters", "diagnostics", "warnings")
"""Published even without rows, so that a script need not ask whether they are there."""


def tabulate(
    periods: dict[str, Period],
    earlier: list[Findings],
    study: Study,
    data: DataFolder,
    findings: Findings,
) -> dict[str, pd.DataFrame]:
    populations = {name: place for place, name in enumerate(periods)}
    sexes = {name: place for place, name in enumerate(("female", "male", "total"))}

    def order(block: Columns) -> tuple[int, ...]:
        labels = (block.get("population"), populations), (block.get("sex"), sexes)
        places = (known.get(label, -1) if isinstance(label, str) else -1 for label, known in labels)
        return *places, block.get("basis") != "observed"

    def frame(name: str) -> pd.DataFrame:
        blocks = [block for found in (*earlier, findings) for block in found.tables.get(name, ())]
        return TABLES[name].frame(sorted(blocks, key=order))

    for population, period in periods.items():
        add_observed(period, study, findings.about(population=population))
    frames = {"life_tables": frame("life_tables")}
    if study.reference:
        from lifetab.pipeline.tabulate.comparison import add_comparison

        add_comparison(frames["life_tables"], study, data, findings)
    if study.clusters:
        from lifetab.pipeline.tabulate.clusters import add_clusters

        add_clusters(frame("densities"), study.clusters, findings)
    found = {name for one in (*earlier, findings) for name, rows in one.tables.items() if rows}
    assert found <= TABLES.keys(), f"undescribed tables: {found - TABLES.keys()}"
    names = [name for name in TABLES if name in found or name in ALWAYS]
    return {name: frames[name] if name in frames else frame(name) for name in names}
