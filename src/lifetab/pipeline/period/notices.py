"""What graduation and closure tell the reader."""

import numpy as np

from lifetab.arrays import Array, IntArray, Mask, spans
from lifetab.findings import Findings, Notice

TEXTS = {
    "zero_deaths_omitted": (
        "This graduation works on log rates, so it leaves out the cells with no deaths (ages "
        "{ages}; {years}). That raises the rates; `whittaker` uses every cell.",
        "Esta graduación usa el logaritmo de las tasas, por lo que omite las celdas sin "
        "defunciones (edades {ages}; {years}). Eso eleva las tasas; `whittaker` las usa todas.",
    ),
    "graduation_out_of_range": (
        "The graduation gives no usable rate at ages {ages} ({years}).",
        "La graduación no da una tasa utilizable en las edades {ages} ({years}).",
    ),
    "poor_fit": (
        "The graduation fits badly in {years}: its misses are far beyond the scatter of the "
        "counts. Narrow its `ages`, or choose a more flexible method.",
        "La graduación ajusta mal en {years}: sus errores superan con mucho la dispersión de los "
        "datos. Reduzca sus edades (`ages`) o elija un método más flexible.",
    ),
    "graduation_biased": (
        "The graduated rates give over 5% more, or fewer, deaths than were observed in {years}. "
        "`whittaker` keeps the total.",
        "Las tasas graduadas dan un número de defunciones que difiere en más del 5 % del observado "
        "en {years}. `whittaker` conserva el total.",
    ),
    "nominal_counts": (
        "A finished table has no counts, so the graduation weights it as a million births. Its "
        "tests of fit describe the deviations, and are not evidence about a real population.",
        "Una tabla terminada no tiene conteos, por lo que la graduación la pondera como un millón "
        "de nacimientos. Sus pruebas de ajuste describen las desviaciones y no son evidencia "
        "sobre una población real.",
    ),
    "law_at_limit": (
        "A parameter of the law ended at the limit of its range in {years}. It has no standard "
        "error, and a simpler law may do as well.",
        "Un parámetro de la ley quedó en el límite de su rango en {years}. No tiene error "
        "estándar, y quizá baste una ley más sencilla.",
    ),
    "rates_without_data": (
        "There is no exposure at ages {ages} ({years}). Their rates come from the graduated "
        "curve alone.",
        "No hay exposición en las edades {ages} ({years}). Sus tasas proceden solo de la curva "
        "graduada.",
    ),
    "rates_filled": (
        "There is no rate at ages {ages} ({years}). It was taken from the neighbouring ages, or "
        "for infants from the neighbouring years.",
        "No hay tasa en las edades {ages} ({years}). Se tomó de las edades vecinas o, para los "
        "menores de un año, de los años vecinos.",
    ),
    "zero_rates": (
        "No one died at ages {ages} ({years}), and these rates are not graduated, so the table "
        "has q = 0 there.",
        "Nadie murió en las edades {ages} ({years}) y estas tasas no se gradúan, por lo que la "
        "tabla tiene q = 0 en ellas.",
    ),
    "closure_from_young_ages": (
        "The closed ages end before 85 in {years}, so many of the table's deaths come from the "
        "closure's curve. Treat life expectancy as an extrapolation: it can be a year out.",
        "Las edades cerradas terminan antes de los 85 años en {years}, por lo que muchas de las "
        "defunciones de la tabla proceden de la curva de cierre. Considere la esperanza de vida "
        "una extrapolación: puede errar en un año.",
    ),
    "flat_old_age_rates": (
        "Rates barely rise, or fall, at the oldest ages in {years}, and the closure follows them. "
        "That overstates survival. Check for overstated ages or missing deaths, or use "
        "`pool_from`.",
        "Las tasas apenas suben, o bajan, en las edades más altas en {years}, y el cierre las "
        "sigue. Eso exagera la supervivencia. Revise si hay edades exageradas o defunciones "
        "omitidas, o use `pool_from`.",
    ),
    "closure_misses_data": (
        "The closure's deaths differ from those observed at the same ages by more than a fifth "
        "in {years}. Check the oldest ages, or choose another closure or a later `to`.",
        "Las defunciones del cierre difieren en más de un quinto de las observadas a las mismas "
        "edades en {years}. Revise las edades más altas, o elija otro cierre o un `to` mayor.",
    ),
    "closure_misses_open_group": (
        "The closure does not use the open group, and implies a rate for it that is far from the "
        "one observed in {years}. Check the group's deaths and exposure, or give older ages.",
        "El cierre no usa el grupo abierto e implica para él una tasa muy distinta de la observada "
        "en {years}. Revise las defunciones y la exposición del grupo, o aporte edades más altas.",
    ),
    "open_group_pooled": (
        "There are no deaths at ages {ages} ({years}). They were given the pooled rate of the "
        "oldest ages that have some.",
        "No hay defunciones en las edades {ages} ({years}). Se les asignó la tasa conjunta de las "
        "edades más altas que sí las tienen.",
    ),
    "last_age_taken_as_open": (
        "The data stop at age {ages}, whose rate is applied to all older ages. That overstates "
        "life expectancy. Use the closure `kannisto`, or `pool_from`.",
        "Los datos terminan a la edad {ages}, cuya tasa se aplica a todas las edades superiores. "
        "Eso exagera la esperanza de vida. Use el cierre `kannisto`, o `pool_from`.",
    ),
}


def warn_where(
    findings: Findings, code: str, where: Mask, years: IntArray, ages: IntArray | None = None
) -> None:
    """One warning for all the years, or with `ages` all the cells (year, age), that are marked."""
    if not where.any():
        return
    places = {"years": spans(years[where if ages is None else where.any(axis=1)])}
    if ages is not None:
        places["ages"] = spans(ages[where.any(axis=0)])
    findings.warn(notice(code, **places))


def notice(code: str, **places: str) -> Notice:
    return Notice(code, *(text.format(**places) for text in TEXTS[code]))


def measure_by_year(findings: Findings, years: IntArray, measures: dict[str, Array]) -> None:
    """A measure that does not exist in some year has no row for it."""
    for name, values in measures.items():
        if (exists := np.isfinite(values)).any():
            findings.measure(name, values[exists].astype(float), years[exists])
