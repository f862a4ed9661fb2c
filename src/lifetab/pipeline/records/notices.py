"""What a reader should know about counts that come from records."""

from collections.abc import Iterator

import numpy as np

from lifetab.arrays import spans
from lifetab.exposure.records.experience import Experience
from lifetab.exposure.records.faults import AFTER_DEATH, NO_LENGTH
from lifetab.findings import Notice
from lifetab.sources.labels import fold
from lifetab.sources.records.read import Register
from lifetab.study.records import Records

UNLIKELY_DEATHS = 15
"""Where this many deaths are expected, chance gives none once in three million times."""
NOTABLE_SHARE = 0.02

TEXTS = {
    "faulty_records": (
        "Of {rows:,} rows of records, {left_out:,} are faulty and were left out, and {cut:,} go on "
        "after death and were cut there. People who died and were left out: {deaths:,}.",
        "De {rows:,} filas de registros, {left_out:,} tienen errores y se omitieron, y {cut:,} "
        "siguen tras la muerte y se cortaron en ella. Personas fallecidas omitidas: {deaths:,}.",
    ),
    "deaths_outside_spells": (
        "{deaths:,} deaths in the window ({share:.0%}) fall outside every spell and are not "
        "counted. If people leave the records just before they die, the rates are too low.",
        "{deaths:,} defunciones del período ({share:.0%}) quedan fuera de todo tramo y no se "
        "cuentan. Si las personas salen de los registros poco antes de morir, las tasas son "
        "demasiado bajas.",
    ),
    "no_exits": (
        "The records have no date of exit, so spells end only at death. If they do have one, name "
        "it in `columns`, or the rates are too low.",
        "Los registros no tienen fecha de salida, y los tramos solo terminan con la muerte. Si la "
        "tienen, indíquela en `columns`, o las tasas serán demasiado bajas.",
    ),
    "other_groups": (
        "{count} group(s) in the records, with {share:.1%} of the exposure, are not among "
        "`populations`. `lifetab read` shows their names, and `groups` joins other spellings.",
        "{count} grupo(s) de los registros, con el {share:.1%} de la exposición, no están en "
        "`populations`. `lifetab read` muestra sus nombres, y `groups` une grafías distintas.",
    ),
    "one_day_gaps": (
        "{count:,} spells start the day after the last one ends. If the day of exit is a day of "
        "cover, set `exit_day_exposed: true`.",
        "{count:,} tramos empiezan el día después de terminar el anterior. Si el día de salida "
        "tiene cobertura, indique `exit_day_exposed: true`.",
    ),
    "years_without_deaths": (
        "The records have exposure but no deaths in {years}. Set `years` to those in which deaths "
        "were recorded, or the rates are too low.",
        "Los registros tienen exposición pero ninguna defunción en {years}. Limite `years` a los "
        "años con registro de defunciones, o las tasas serán demasiado bajas.",
    ),
    "records_end_early": (
        "Exposure goes on for {months:.0f} months after the last death. If the records end before "
        "the window does, set `observed_to`, or the rates are too low.",
        "La exposición sigue {months:.0f} meses después de la última defunción. Si los registros "
        "terminan antes que el período, indique `observed_to`, o las tasas serán demasiado bajas.",
    ),
    "nearest_age": (
        "Ages are nearest birthday, so the rate at age x is centred on exact age x, not x + 1/2. "
        "`half_year_shift: true` moves the counts to age last birthday.",
        "Las edades son al cumpleaños más cercano: la tasa de la edad x se centra en la edad "
        "exacta x, no en x + 1/2. `half_year_shift: true` lleva los datos a la edad cumplida.",
    ),
    "outside_standard": (
        "The standard table has no rate at ages {ages}. Actual over expected leaves them out.",
        "La tabla estándar no tiene tasa en las edades {ages}. La razón entre defunciones reales y "
        "esperadas las omite.",
    ),
}


def notice(code: str, **facts: object) -> Notice:
    return Notice(code, *(text.format(**facts) for text in TEXTS[code]))


def other_groups(found: Experience, groups: list[str], populations: list[str]) -> Iterator[Notice]:
    """Their names stay out of the release, like all other text of the files."""
    wanted = {fold(name) for name in populations}
    lived = found.exposure.sum(axis=(1, 2, 3))
    others = [
        own for name, own in zip(groups, lived, strict=False) if own and fold(name) not in wanted
    ]
    if others:
        yield notice("other_groups", count=len(others), share=sum(others) / lived.sum())


def notices(found: Experience, register: Register, records: Records) -> Iterator[Notice]:
    if register.lacks_exits:
        yield notice("no_exits")
    if (found.faults != NO_LENGTH).any():
        yield notice(
            "faulty_records",
            rows=found.rows,
            left_out=np.count_nonzero(found.faults < AFTER_DEATH),
            cut=np.count_nonzero(found.faults == AFTER_DEATH),
            deaths=found.deaths_left_out["faulty_records"],
        )
    outside = found.deaths_left_out["outside_any_spell"]
    if outside > NOTABLE_SHARE * (in_window := outside + found.deaths.sum()):
        yield notice("deaths_outside_spells", deaths=outside, share=outside / in_window)
    if found.one_day_gaps > NOTABLE_SHARE * found.people and not records.exit_day_exposed:
        yield notice("one_day_gaps", count=found.one_day_gaps)
    yield from _unrecorded_deaths(found)
    if records.age_basis == "nearest" and not records.half_year_shift:
        yield notice("nearest_age")


def _unrecorded_deaths(found: Experience) -> Iterator[Notice]:
    """Spells can reach back before, or run on after, the time in which deaths were recorded."""
    deaths, exposure = (counts.sum(axis=(0, 1)) for counts in (found.deaths, found.exposure))
    by_year = deaths.sum(axis=1)
    if not (recorded := by_year > 0).any():
        return
    died, lived = deaths[recorded].sum(axis=0), exposure[recorded].sum(axis=0)
    expected = exposure @ (died / np.maximum(lived, 1))
    if (silent := ~recorded & (expected > UNLIKELY_DEATHS)).any():
        yield notice("years_without_deaths", years=spans(found.years[silent]))
    lately, months = by_year[recorded][-2:].max(), 12 * found.after_last_death
    if months > 1.5 and lately * found.after_last_death > UNLIKELY_DEATHS:
        yield notice("records_end_early", months=months)
