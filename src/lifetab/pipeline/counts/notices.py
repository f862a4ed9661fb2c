"""What the exposure stage tells the reader."""

from collections.abc import Iterable

import numpy as np

from lifetab.arrays import IntArray, Mask
from lifetab.counts import Ages
from lifetab.findings import Findings, Notice
from lifetab.pipeline.period.notices import spans

TEXTS = {
    "year_gap": (
        "{file} gives no data for {years}. There are no tables for those years.",
        "{file} no da datos de {years}. No hay tablas de esos años.",
    ),
    "years_left_out": (
        "The deaths of {years} are left out, because {file} gives no exposure for those years.",
        "Se omiten las defunciones de {years}, porque {file} no da exposición para esos años.",
    ),
    "by_registration_year": (
        "{file} counts deaths by year of registration, which was taken as the year of death. "
        "Export them by year of occurrence if you can.",
        "{file} cuenta las defunciones por año de registro, que se tomó como año de la muerte. "
        "Expórtelas por año de ocurrencia si puede.",
    ),
    "late_registration": (
        "Deaths of {years} are still being registered. Up to {share:.1%} of a year's total was "
        "estimated from the delays of earlier years.",
        "Aún se registran defunciones de {years}. Hasta el {share:.1%} del total de un año se "
        "estimó con los retrasos de años anteriores.",
    ),
    "late_registration_unknown": (
        "{file} lacks the later registrations of the deaths of {years}, and they were not "
        "estimated, so rates are too low. Add the following years of registration.",
        "A {file} le faltan los registros tardíos de las defunciones de {years}, y no se "
        "estimaron, por lo que las tasas son demasiado bajas. Añada los años de registro "
        "siguientes.",
    ),
    "many_unknown": (
        "In {file}, up to {share:.0%} of a year's count is of unknown age, sex or year ({years}). "
        "It was shared out in proportion, which is only right if it is like the rest.",
        "En {file}, hasta el {share:.0%} del total de un año es de edad, sexo o año no "
        "especificado ({years}). Se prorrateó, lo que solo es correcto si se parece al resto.",
    ),
    "absent_as_zero": (
        "{file} has no rows for some cells (ages {ages}; {years}). The counts beside them are "
        "small, so they were taken as zero.",
        "{file} no tiene filas para algunas celdas (edades {ages}; {years}). Los valores vecinos "
        "son pequeños, por lo que se tomaron como cero.",
    ),
    "missing_cells": (
        "{file} has no count for some cells (ages {ages}; {years}). They have no weight in the "
        "tables.",
        "{file} no tiene valor en algunas celdas (edades {ages}; {years}). No pesan en las tablas.",
    ),
    "deaths_without_exposure": (
        "{deaths:g} deaths fall in cells without exposure (ages {ages}; {years}) and are left "
        "out. `pool_from` or `pool_years` may keep them.",
        "{deaths:g} defunciones caen en celdas sin exposición (edades {ages}; {years}) y se "
        "omiten. `pool_from` o `pool_years` pueden conservarlas.",
    ),
    "ages_regrouped": (
        "The files or their years group ages differently, so ages {ages} were added up to the "
        "groups that all share. `age_groups: split` gives single ages.",
        "Los archivos o sus años agrupan las edades de forma distinta, por lo que las edades "
        "{ages} se sumaron en los grupos comunes. `age_groups: split` da edades simples.",
    ),
    "infants_not_apart": (
        "{file} does not give infant deaths apart, so the split cannot tell the rate at age 0.",
        "{file} no separa las defunciones de menores de un año, por lo que la desagregación no "
        "puede determinar la tasa a la edad 0.",
    ),
    "already_pooled": (
        "`pool_from` changes nothing: the data's open group starts lower, at age {age}.",
        "`pool_from` no cambia nada: el grupo abierto de los datos empieza antes, a la edad {age}.",
    ),
    "pooled_shock_years": (
        "The pooled table includes the shock years {years}, which raise its rates. "
        "`exclude_years` leaves them out.",
        "La tabla conjunta incluye los años atípicos {years}, que elevan sus tasas. "
        "`exclude_years` los omite.",
    ),
    "completeness_carried": (
        "{file} gives no completeness for {years}. It was taken from the nearest years.",
        "{file} no da la cobertura de {years}. Se tomó de los años más cercanos.",
    ),
    "population_date_assumed": (
        "{file} does not say on which day people were counted in {years}, so mid-year was taken. "
        "Set `at` or `dates` under `population`.",
        "{file} no dice qué día se contó la población en {years}, por lo que se tomó la mitad "
        "del año. Indique `at` o `dates` en `population`.",
    ),
    "population_extrapolated": (
        "The exposure of {years} lies partly or wholly outside the censuses, and continues the "
        "growth of each age between the nearest two.",
        "La exposición de {years} queda total o parcialmente fuera de los censos, y prolonga el "
        "crecimiento de cada edad entre los dos más cercanos.",
    ),
    "single_census": (
        "There is only one census, so its count stands for the exposure of its whole year.",
        "Solo hay un censo, por lo que su población se toma como la exposición de todo su año.",
    ),
    "births_unused": (
        "Cohorts were not carried through {years}: that needs censuses and deaths in single ages "
        "from 0, and the births and deaths of each of those years. Each age was interpolated.",
        "No se siguieron las cohortes en {years}: hacen falta censos y defunciones por edad "
        "simple desde 0, y los nacimientos y defunciones de cada año. Se interpoló cada edad.",
    ),
    "age_heaping": (
        "Ages in {file} heap on 0 and 5 in {years}: Whipple's index reaches {index:.0f}, against "
        "100 for exact ages. Ungraduated rates by single age will zigzag.",
        "Las edades de {file} se concentran en 0 y 5 en {years}: el índice de Whipple llega a "
        "{index:.0f}, frente a 100 con edades exactas. Las tasas sin graduar por edad simple "
        "oscilarán.",
    ),
    "heaping_smoothed": (
        "The population of {years} in {file} was smoothed over age against heaping, keeping its "
        "total.",
        "La población de {years} en {file} se suavizó por edad para corregir la preferencia de "
        "dígitos, conservando su total.",
    ),
    "pile_at_top_age": (
        "Deaths in {file} pile up at ages {ages} ({years}), as if older people were recorded "
        "there. Set `pool_from` below those ages.",
        "Las defunciones de {file} se acumulan en las edades {ages} ({years}), como si ahí se "
        "registrara a personas mayores. Fije `pool_from` por debajo de esas edades.",
    ),
    "short_last_year": (
        "Mortality in {years} is {share:.0%} below that of the last normal year before it. If "
        "that year's deaths are not all in yet, end `years` earlier.",
        "La mortalidad de {years} es un {share:.0%} menor que la del último año normal anterior. "
        "Si aún faltan defunciones de ese año, termine `years` antes.",
    ),
    "jump_in_deaths": (
        "Mortality jumps from the year before in {years}, by up to {share:.0%}. Check the files, "
        "or list real shocks in `shock_years`.",
        "La mortalidad salta respecto al año anterior en {years}, hasta un {share:.0%}. Revise "
        "los archivos, o indique los años atípicos en `shock_years`.",
    ),
    "jump_in_exposure": (
        "Total exposure jumps from the year before in {years}, by up to {share:.0%}. Check for a "
        "change of territory, source or unit.",
        "La exposición total salta respecto al año anterior en {years}, hasta un {share:.0%}. "
        "Revise si cambió el territorio, la fuente o la unidad.",
    ),
}


def warn(
    findings: Findings, code: str, years: Iterable[int] | None = None, **facts: object
) -> None:
    """With `years`, only if there are any."""
    if years is not None:
        if not len(listed := np.unique(list(years))):
            return
        facts["years"] = spans(listed)
    findings.warn(Notice(code, *(text.format(**facts) for text in TEXTS[code])))


def warn_cells(
    findings: Findings, code: str, where: Mask, years: IntArray, ages: Ages, **facts: object
) -> None:
    """One warning for all the cells (sex, year, age) that are marked."""
    if where.any():
        listed = age_spans(ages[where.any(axis=(0, 1))])
        warn(findings, code, years[where.any(axis=(0, 2))], ages=listed, **facts)


def age_spans(ages: Ages) -> str:
    """Such as `0, 5-14, 85+`."""
    covered = [np.arange(x, x + n) for x, n in zip(ages.start, ages.width, strict=True) if n < 999]
    closed = [spans(np.concatenate(covered).astype(int))] if covered else []
    return ", ".join(closed + [f"{x}+" for x in ages.start[~ages.closed]])
