"""From a study's individual records to counts. No identifier or record goes further than this."""

import logging
from collections.abc import Mapping
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from lifetab.errors import InputError, located
from lifetab.exposure.records.experience import Experience, experience
from lifetab.exposure.records.tally import half_year_shift
from lifetab.findings import Findings
from lifetab.pipeline.records import faults
from lifetab.pipeline.records.notices import notices, other_groups
from lifetab.sources.reading import Reading
from lifetab.sources.records import clock
from lifetab.sources.records.read import Register, read_register
from lifetab.sources.records.rows import SEXES
from lifetab.study.files import DataFolder
from lifetab.study.records import Records
from lifetab.study.study import Study

logger = logging.getLogger(__name__)


def read_records(study: Study, data: DataFolder, findings: Findings, private: Path) -> Reading:
    """Deaths and exposure by group, sex, year and age. Faulty rows are listed in `private`."""
    records = study.records
    assert records
    register = read_register(_files(study, records, data), records)
    for assumption in register.assumed:
        logger.info("%s", assumption)
    found = _tally(register, records, study.years, records.observed_to)
    listed = faults.write_list(found, register.sheets, private)
    faults.refuse_too_many(found, register, records.max_faulty, f"They are listed in {listed}.")
    reading = _reading(found, register, records)
    faults.report(found, findings)
    findings.warn(*reading.notices)
    if study.populations:
        findings.warn(*other_groups(found, register.groups, study.populations))
    if records.standard:
        from lifetab.pipeline.records.standard import compare

        compare(found, register.groups, with_groups(study, reading), data, findings)
    return reading


def with_groups(study: Study, reading: Reading) -> Study:
    """Unless the study chooses among them, each of several groups is a population."""
    groups = sorted(reading.table["population"].unique())
    if study.populations or len(groups) < 2:
        return study
    return study.model_copy(update={"populations": groups})


def preview_records(records: Records, path: Path) -> Reading:
    """One file's counts, with no study to give the window: it ends with the last year on record."""
    register = read_register({path: "all"}, records)
    times = (time for part in register.parts for time in (part.entry, part.exit - 1, part.death))
    last = max(int(time.max(initial=0, where=time < clock.NEVER - 1)) for time in times)
    end = date(max(last // clock.YEAR, clock.FIRST_YEAR), 12, 31)
    if any((np.minimum(part.exit, part.death) == clock.NEVER).any() for part in register.parts):
        register.assumed.append(f"spells that have not ended run to the end of {end.year}")
    found = _tally(register, records, None, end)
    faults.refuse_too_many(found, register, records.max_faulty, "A study lists them all.")
    reading = _reading(found, register, records)
    if len(found.faults):
        reading.assumed.append(f"faulty rows: {faults.summary(found, register.sheets)}")
    if register.groups == ["all"]:
        del reading.table["population"]
    return reading


def _files(study: Study, records: Records, data: DataFolder) -> Mapping[Path, str | None]:
    """Each file with its population; None if several share it, so that it must tell them apart."""
    files: dict[Path, str | None] = {}
    for population in study.population_names:
        for path in data.files(records, population):
            files[path] = None if path in files else population
    return files


def _tally(
    register: Register, records: Records, years: tuple[int, int] | None, last_day: date | None
) -> Experience:
    until = clock.from_dates(np.array([last_day], dtype="datetime64[D]") + 1)
    with located(register.name):
        return experience(
            register.drain(),
            years,
            records.age_basis,
            until=int(until[0]),
            exit_day_exposed=records.exit_day_exposed and not register.wide,
        )


def _reading(found: Experience, register: Register, records: Records) -> Reading:
    counts = np.array([found.deaths, found.exposure])
    if records.half_year_shift:
        counts = half_year_shift(counts)
    cells = np.nonzero(counts.any(axis=0))
    group, sex, year, age = cells
    if not len(age):
        raise InputError(
            f"{register.name}: no record has any exposure in the window. Check `years`, "
            "`observed_to`, and the columns of dates."
        )
    index = pd.DataFrame(
        {
            "quantity": "",
            "population": np.array(register.groups)[group],
            "sex": np.array(SEXES)[sex],
            "year": pd.array(found.years[year], "Int64"),
            "age": pd.array(age, "Int64"),
            "n": 1.0,
            "row": pd.NA,
        }
    )
    parts = (
        index.assign(quantity=quantity, value=values[cells])
        for quantity, values in zip(("deaths", "exposure"), counts, strict=True)
    )
    return Reading(
        pd.concat(parts, ignore_index=True),
        "iess" if register.wide else "table",
        absent_is_zero=True,
        filtered={("deaths", why): float(n) for why, n in found.deaths_left_out.items() if n},
        assumed=register.assumed,
        notices=list(notices(found, register, records)),
    )
