"""The counts and the period tables of the observed years, as rows."""

from lifetab.findings import Findings
from lifetab.pipeline.period import Period
from lifetab.pipeline.rows import add_life_table, cells
from lifetab.study.study import Study


def add_observed(period: Period, study: Study, findings: Findings) -> None:
    """The counts keep every sex that went into the tables, so a rebuild can start from them."""
    for sex, counts in period.counts.items():
        about = findings.about(sex=sex)
        about.add(
            "counts",
            **cells(counts.years, counts.ages),
            deaths=counts.deaths,
            exposure=counts.exposure,
            crude_mx=counts.rates,
            graduated_mx=period.graduated[sex],
            completeness=counts.completeness,
        )
        if sex in study.sexes:
            table, abridged = period.tables[sex], study.life_table.abridged
            add_life_table(about, "observed", counts.years, table, abridged=abridged)
