"""What the exposure stage tells the reader."""

from collections.abc import Iterable

import numpy as np

from lifetab.arrays import IntArray, Mask, spans
from lifetab.counts import Ages
from lifetab.findings import Findings, Notice

TEXTS = {
    "year_gap": (
        "{file} gives no data for {years}. There are no tables for those years.",
        "{file} no da datos de {years}. No hay tablas de esos años.",
    ),
    "years_left_out": (
        "The deaths of {years} are left out, because {file} gives no exposure for those years.",
        "Se omiten las defunciones de {years}, porque {file} no da exposición para esos años.",
    ),
    "year_assumed": (
        "{file} does not say which year it is for. It was taken as {years}, from the study.",
        "{file} no dice de qué año es. Se tomó como {years}, según el estudio.",
    ),
    "taken_as_nation": (
        '{file} has no state or province called "{population}", so the whole nation was used.',
        '{file} no tiene entidad ni provincia llamada "{population}", por lo que se usó todo el '
        "país.",
    ),
    "finished_table": (
        "{file} is a finished table. The deaths and exposure shown are nominal, those of a "
        "million births a year, and so is any sampling error drawn from them.",
        "{file} es una tabla terminada. Las defunciones y la exposición son nominales, las de un "
        "millón de nacimientos al año, y también lo es todo error de muestreo basado en ellas.",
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
        "{file} has no count for some cells (ages {ages}; {years}). The counts beside them are "
        "small, so they were taken as zero.",
        "{file} no tiene valor en algunas celdas (edades {ages}; {years}). Los valores vecinos "
        "son pequeños, por lo que se tomaron como cero.",
    ),
    "missing_cells": (
        "{file} has no count for some cells (ages {ages}; {years}). They have no weight in the "
        "tables. If an empty cell means no deaths, write 0 in it, or the rates will be too high.",
        "{file} no tiene valor en algunas celdas (edades {ages}; {years}). No pesan en las tablas. "
        "Si una celda vacía significa que no hubo defunciones, escriba 0, o las tasas serán "
        "demasiado altas.",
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
    "pooled_without_years": (
        "The pooled table leaves out {years}, for which {file} lacks the deaths of one sex or "
        "both. If nobody died, write zeros there, or the rates will be too high.",
        "La tabla conjunta omite {years}, pues a {file} le faltan las defunciones de uno o ambos "
        "sexos. Si no hubo ninguna, escriba ceros, o las tasas serán demasiado altas.",
    ),
    "few_deaths": (
        "The observed tables of {years} rest on as few as {deaths:.0f} deaths, so chance alone "
        "can move all their rates by {share:.0%}, and single ages by more. `pool_years` joins "
        "the years; a very small scheme is better priced on a standard table.",
        "Las tablas observadas de {years} se basan en tan solo {deaths:.0f} defunciones, por lo "
        "que el azar puede mover todas sus tasas un {share:.0%}, y más las de cada edad. "
        "`pool_years` une los años; un plan muy pequeño se valúa mejor con una tabla estándar.",
    ),
    "completeness_carried": (
        "{file} gives no completeness for {years}. It was taken from the nearest years.",
        "{file} no da la cobertura de {years}. Se tomó de los años más cercanos.",
    ),
    "completeness_unused": (
        "{file} is a release's counts, which are complete already, so `completeness` was not "
        "applied. To apply it, set `completed: false` under `deaths`.",
        "{file} son los datos de una versión publicada, ya completados, por lo que no se aplicó "
        "`completeness`. Para aplicarla, indique `completed: false` en `deaths`.",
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
    "births_carried": (
        "{file} gives no births for {years}. Those of the nearest year were taken.",
        "{file} no da nacimientos de {years}. Se tomaron los del año más cercano.",
    ),
    "implausible_level": (
        "The death rate at ages 60-79 is outside {low:g} to {high:g} a year in {years}, which no "
        "ordinary population shows. Check that deaths and exposure are for the same place and "
        "period, and in the same units.",
        "La tasa de mortalidad de 60 a 79 años queda fuera de {low:g} a {high:g} al año en "
        "{years}, lo que no ocurre en poblaciones normales. Revise que las defunciones y la "
        "exposición sean del mismo lugar y periodo, y estén en las mismas unidades.",
    ),
    "rates_fall_with_age": (
        "Death rates fall by more than two thirds on reaching ages {ages} ({years}). Check the "
        "counts just below, and the labels of the ages in both files; at the oldest ages, set "
        "`pool_from` below the fall.",
        "Las tasas de mortalidad caen más de dos tercios al llegar a las edades {ages} ({years}). "
        "Revise los valores de la edad anterior y las etiquetas de edad de ambos archivos; en las "
        "edades mayores, fije `pool_from` antes de la caída.",
    ),
    "stray_bounds": (
        "{file} is in five-year groups in {years}, but has nearly all the deaths of a group at "
        "its last age ({ages}). They were taken as the whole group's.",
        "{file} está en grupos quinquenales en {years}, pero tiene casi todas las defunciones de "
        "un grupo en su última edad ({ages}). Se tomaron como las de todo el grupo.",
    ),
    "women_above_men": (
        "Women's mortality is {share:.0%} above men's at the same ages. Check that the sexes are "
        "not swapped: `M` may stand for male or for mujer.",
        "La mortalidad de las mujeres supera en un {share:.0%} la de los hombres de igual edad. "
        "Revise que los sexos no estén invertidos: `M` puede ser masculino o mujer.",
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
        listed = age_spans(ages[np.unique(where.nonzero()[-1])])
        warn(findings, code, years[where.any(axis=(0, 2))], ages=listed, **facts)


def age_spans(ages: Ages) -> str:
    """Such as `0, 5-14, 85+`."""
    groups = zip(ages.start[ages.closed], ages.width[ages.closed], strict=True)
    covered = [np.arange(x, x + n) for x, n in groups]
    closed = [spans(np.concatenate(covered).astype(int))] if covered else []
    return ", ".join(closed + [f"{x}+" for x in ages.start[~ages.closed]])
