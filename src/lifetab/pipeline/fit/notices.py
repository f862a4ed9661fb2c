"""What models and projections tell the reader."""

from lifetab.findings import Findings, Notice
from lifetab.study.forecast import IndexModel, Projection
from lifetab.study.study import Study

TEXTS = {
    "apparent_shock": (
        "Death rates in {years} stand far above their trend, as in a pandemic, and the projection "
        "takes them as lasting. If they are a shock, set {setting}; if not, `shock_years: []`.",
        "Las tasas de {years} superan con mucho su tendencia, como en una pandemia, y la "
        "proyección las toma como duraderas. Si son un choque, indique {setting}; si no, "
        "`shock_years: []`.",
    ),
    "shock_years_left_out": (
        "Shock years ({years}) have no weight in the model. The projection starts from {last}, "
        "and its intervals exclude such shocks.",
        "Los años de choque ({years}) no pesan en el modelo. La proyección parte de {last}, y sus "
        "intervalos excluyen choques semejantes.",
    ),
    "years_not_shared": (
        "The model leaves out {years}, which the series fitted with this one lack.",
        "El modelo omite {years}, que faltan en las series ajustadas junto con esta.",
    ),
    "thin_ages": (
        "Ages {ages} have deaths in fewer than three years, so the model gives them the rates of "
        "the ages around them.",
        "Las edades {ages} tienen defunciones en menos de tres años, por lo que el modelo les "
        "asigna las tasas de las edades vecinas.",
    ),
    "zeros_filled": (
        "Some cells ({cells}) lack deaths or data, and this model needs the logarithm of each "
        "rate. They were given the mean of the adjacent ages, which raises the rates.",
        "Hay celdas ({cells}) sin defunciones o datos, y este modelo necesita el logaritmo de cada "
        "tasa. Se les asignó la media de las edades contiguas, lo que eleva las tasas.",
    ),
    "zeros_omitted": (
        "Least squares leaves out the cells with no deaths ({cells}), which raises the rates. "
        "`fit: poisson` uses every cell.",
        "Los mínimos cuadrados omiten las celdas sin defunciones ({cells}), y eso eleva las tasas. "
        "`fit: poisson` las usa todas.",
    ),
    "overdispersed": (
        "Deaths scatter {dispersion:.1f} times as much about the model as the bootstrap "
        "`{method}` assumes, so it understates the error of the fit. `residual` allows for that.",
        "Las defunciones se dispersan en torno al modelo {dispersion:.1f} veces más de lo que "
        "supone el bootstrap `{method}`, que subestima el error del ajuste. `residual` lo recoge.",
    ),
    "correlated_residuals": (
        "The time series of {index} leaves correlated residuals (Ljung-Box p = {p:.3f}), so its "
        "intervals may be off. Consider `index: arima`, or another `order`.",
        "La serie temporal de {index} deja residuos correlacionados (Ljung-Box p = {p:.3f}), por "
        "lo que sus intervalos pueden fallar. Considere `index: arima`, u otro `order`.",
    ),
    "failed_refits": (
        "The bootstrap drew the deaths again for refits that did not converge: {failed}.",
        "El bootstrap repitió el sorteo de los reajustes que no convergieron: {failed}.",
    ),
    "borrowed_trend": (
        "The trend is borrowed from {path}, from the base year {year:g}. The intervals carry its "
        "uncertainty alone: not that of the base table, nor the risk that this population "
        "improves differently.",
        "La tendencia se toma de {path}, desde el año base {year:g}. Los intervalos recogen solo "
        "su incertidumbre: no la de la tabla base, ni el riesgo de que esta población mejore de "
        "otro modo.",
    ),
    "base_has_shock_years": (
        "The base table includes shock years ({years}), and the projection carries their "
        "excess deaths into every future year.",
        "La tabla base incluye años de choque ({years}), y la proyección arrastra su exceso de "
        "defunciones a todos los años futuros.",
    ),
    "cohorts_cross_gap": (
        "The data lack {years}, so the cohort tables interpolate the rates of those years.",
        "Faltan los datos de {years}, por lo que las tablas de cohorte interpolan sus tasas.",
    ),
    "settings_unused": (
        "The model `{model}` brings its own projection and intervals, so it does not use {keys}. "
        "For those, name a model such as `lee_carter`.",
        "El modelo `{model}` trae su propia proyección e intervalos, por lo que no usa {keys}. "
        "Para usarlos, indique un modelo como `lee_carter`.",
    ),
    "weak_common_trend": (
        "The model explains less than half of how ln m varied over time, so the ages share no "
        "clear trend. Give more years, or consider `model: {{method: recommended}}`.",
        "El modelo explica menos de la mitad de la variación de ln m en el tiempo: las edades no "
        "comparten una tendencia clara. Dé más años, o considere `model: {{method: recommended}}`.",
    ),
    "expectancy_falls": (
        "Projected life expectancy falls by {years:.1f} years up to {year}, because mortality rose "
        "in the data. That lowers the cost of pensions: check that the rise can last.",
        "La esperanza de vida proyectada cae {years:.1f} años hasta {year}, porque la mortalidad "
        "subió en los datos. Eso abarata las pensiones: revise que el aumento pueda durar.",
    ),
    "rates_rise": (
        "The projection more than doubles the rates at ages {ages} by {year}, because they rose "
        "in the data. Check that the rise is real and can last.",
        "La proyección más que duplica las tasas de las edades {ages} hacia {year}, porque "
        "subieron en los datos. Revise que el aumento sea real y pueda durar.",
    ),
    "paths_run_away": (
        "By {year} the lower limit of life expectancy is {years:.0f} years below the last "
        "observed, because rates rise without bound on some paths. Do not rely on these limits: "
        "give more years, narrow `ages`, or choose another model.",
        "Hacia {year} el límite inferior de la esperanza de vida queda {years:.0f} años bajo la "
        "última observada, porque las tasas suben sin freno en algunas trayectorias. No confíe en "
        "estos límites: dé más años, acote `ages` o elija otro modelo.",
    ),
    "step_at_jump_off": (
        "The projection starts from a life expectancy of {start:.1f} in {year}, where that year's "
        "table has {observed:.1f}, so the projected tables begin with a step. "
        "`jump_off: observed` starts from that year's rates.",
        "La proyección parte de una esperanza de vida de {start:.1f} en {year}, cuando la tabla de "
        "ese año da {observed:.1f}, por lo que las tablas proyectadas empiezan con un salto. "
        "`jump_off: observed` parte de las tasas de ese año.",
    ),
    "oldest_ages_fall_fast": (
        "The model ends at age {last}, and older ages follow its pace, which more than halves the "
        "rate at {age} by {year}. The oldest usually improve more slowly, so life expectancy "
        "errs high. Give older ages, or use the closure `denuit_goderniaux`.",
        "El modelo termina a la edad {last} y las edades mayores siguen su ritmo, que reduce a "
        "menos de la mitad la tasa a los {age} hacia {year}. Los más ancianos suelen mejorar más "
        "despacio, por lo que la esperanza de vida peca por exceso. Dé edades mayores, o use el "
        "cierre `denuit_goderniaux`.",
    ),
    "law_for_adults": (
        "The law `{law}` describes adults only, and was fitted from age {age}, so its rates for "
        "children and the young are far off. Start `ages` at 30, or use `heligman_pollard`.",
        "La ley `{law}` solo describe a los adultos y se ajustó desde la edad {age}, por lo que "
        "sus tasas de niños y jóvenes distan mucho de las reales. Inicie `ages` en 30, o use "
        "`heligman_pollard`.",
    ),
}


def notice(code: str, **facts: object) -> Notice:
    return Notice(code, *(text.format(**facts) for text in TEXTS[code]))


def warn_of_unused_settings(study: Study, findings: Findings) -> None:
    assert study.model and study.projection and study.bootstrap
    keys = [
        f"`projection.{key}`"
        for key in ("index", "order", "criterion", "outliers", "jump_off")
        if getattr(study.projection, key) != Projection.model_fields[key].default
    ]
    keys += ["`bootstrap.method`"] * (study.bootstrap.method not in ("auto", "none"))
    if keys and not isinstance(study.model, IndexModel):
        unused = notice("settings_unused", model=study.model.method, keys=", ".join(keys))
        findings.about(stage="model").warn(unused)
