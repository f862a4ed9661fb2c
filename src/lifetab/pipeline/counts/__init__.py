"""The first stage: from a study's raw files to deaths and exposure."""

from pathlib import Path

from lifetab.counts import Counts
from lifetab.errors import InputError
from lifetab.exposure.ledger import Ledger
from lifetab.findings import Findings
from lifetab.pipeline.counts.assemble import assemble
from lifetab.pipeline.counts.finished import as_rows
from lifetab.pipeline.counts.grids import Inputs, lay_out
from lifetab.pipeline.counts.inputs import Files, Input, from_reading
from lifetab.sources.reading import Reading
from lifetab.study.files import DataFolder
from lifetab.study.reading import Source
from lifetab.study.study import Study


def prepare_counts(
    study: Study, data: DataFolder, findings: Findings, private: Path
) -> dict[str, dict[str, Counts]]:
    """Counts by population and sex. Lists of faulty records go in the folder `private`."""
    findings = findings.about(stage="exposure")
    files = Files(data, study.populations)
    if study.records:
        from lifetab.pipeline.records import read_records

        records = read_records(study, data, findings, private)
    counts = {}
    for population in study.populations or [study.name]:
        own, about = study.for_series(population), findings.about(population=population)
        if study.records:
            inputs = _from_records(records, study, files, population)
        else:
            inputs = _from_files(own, files, population, about)
        ledger = Ledger()
        counts[population] = assemble(
            lay_out(inputs, own, ledger, about), inputs, own, ledger, about
        )
        lines = ledger.closed({sex: x.deaths.sum() for sex, x in counts[population].items()})
        columns = {name: lines[name].to_numpy() for name in lines}
        Findings(findings.tables).add("ledger", population=population, **columns)
    return counts


def _from_files(study: Study, files: Files, population: str, findings: Findings) -> Inputs:
    def gather(key: str, quantity: str | None) -> Input:
        return files.gather(getattr(study, key), key, population, findings, quantity)

    if study.rates:
        table, convention = gather("rates", None), study.life_table.convention
        table.require("year")
        return Inputs(*(as_rows(table, convention, name) for name in ("deaths", "exposure")))
    assert study.deaths
    people = "population" if study.population else "exposure"
    deaths, exposure = gather("deaths", "deaths"), gather(people, people)
    births = gather("births", "births") if study.births else None
    if not isinstance(study.completeness, Source):
        return Inputs(deaths, exposure, births, study.completeness or 1.0)
    completeness = gather("completeness", "completeness")
    if completeness.name == deaths.name and study.deaths.completed is None:
        raise InputError(
            f"{deaths.name}: the file gives both deaths and completeness, so its deaths may have "
            "been completed already, as in a release's counts.csv. Set `completed` under `deaths` "
            "to true if so, or to false if they are as registered."
        )
    return Inputs(deaths, exposure, births, completeness)


def _from_records(records: Reading, study: Study, files: Files, population: str) -> Inputs:
    assert study.records
    name = files.name(files.data.files(study.records, population)[0])
    parts = []
    for quantity in ("deaths", "exposure"):
        part = files.of(from_reading(records, "records", name, quantity), population, chosen=False)
        parts.append(part.with_rows(part.rows[part.rows["value"] > 0]))
    return Inputs(*parts)
