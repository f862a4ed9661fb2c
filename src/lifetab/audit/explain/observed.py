"""The steps from counts.csv to an observed year's m: graduation, and closure or a standard."""

from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from lifetab.audit.explain.cell import Cell, ages_of, named
from lifetab.audit.explain.refit import Refit
from lifetab.audit.explain.steps import PRINTED, Check, Step, shown
from lifetab.graduation.closure.closed import data_end
from lifetab.graduation.closure.denuit_goderniaux import JOIN
from lifetab.graduation.closure.kannisto import BLEND
from lifetab.graduation.laws import PIVOT
from lifetab.graduation.standard import standard_for
from lifetab.stages.graduate import Standards
from lifetab.study.graduation import OnStandard
from lifetab.tables.conventions import mx_from_qx

OFFSET = "topals_offset_"
CURVES = ("closure_from", "kannisto_a", "kannisto_b", "kannisto_b_above", "denuit_goderniaux_c")

Lines = Iterator[str | Check]


def crude(cell: Cell) -> Step:
    deaths, exposure, published = cell.counted[["deaths", "exposure", "crude_mx"]]
    if not exposure:
        return Step("Crude rate", ["The cell has no exposure, and so no crude rate."])
    formula = f"m = {shown(deaths)} / {shown(exposure)}"
    check = Check(formula, deaths / exposure, published, "counts.csv", by_method=False)
    return Step("Crude rate", [check])


def graduation(cell: Cell, refit: Refit) -> Step:
    step, counted = Step("Graduation", [*_graduation_in_words(cell)]), cell.counted
    if not (period := refit.periods.get(cell.population)):
        return step.add(f"counts.csv has {shown(counted['graduated_mx'])}.").skipped(refit.obstacle)
    at_age = period.counts[cell.sex].ages.start == counted["age"]
    (ours,) = period.graduated[cell.sex][period.years == cell.year, at_age]
    what = f"Fitted again to counts.csv, m at {named(counted)}"
    return step.add(Check(what, ours, counted["graduated_mx"], "counts.csv"))


def closure(cell: Cell, refit: Refit) -> tuple[Step, float]:
    """With the m that the refit gives, if any."""
    measures, ours = cell.measures("graduation"), np.nan
    if period := refit.periods.get(cell.population):
        table = period.tables[cell.sex]
        ours = next(
            iter(table.mx[period.years == cell.year][0, table.ages.start == cell.age]), ours
        )
    if cell.is_of_both_sexes:
        step = Step("Both sexes", [*both_sexes(cell)])
    elif "credibility_ratio" in measures or any(x.startswith(OFFSET) for x in measures):
        step = Step("The standard", [*_on_standard(cell, refit, measures)])
    else:
        step = Step("Closure", [*_curve(cell, refit, ours if cell.is_moved else cell.row["mx"])])
    if not period:
        return step.skipped(refit.obstacle), ours
    return step.add(_of_table(cell, "Fitted again to counts.csv, m", ours)), ours


def both_sexes(cell: Cell) -> Lines:
    yield "The women's and the men's rates are weighted by their shares of the exposure."
    for sex in ("female", "male"):
        rows = cell.rows("life_tables", sex=sex, basis=cell.row["basis"], year=cell.year)
        for mx in rows["mx"][rows["age"] == cell.age]:
            yield f"`--sex {sex}` explains its m of {shown(mx)}."


def _of_table(cell: Cell, what: str, ours: float) -> str | Check:
    if cell.is_moved:
        return f"{what} = {shown(ours)}, at the date of the data."
    return cell.check_m(what, ours)


def _graduation_in_words(cell: Cell) -> Lines:
    if cell.is_of_both_sexes:
        yield "Each sex is graduated alone, and the two rates are weighted by their exposure."
        return
    measures = cell.measures("graduation")
    method = cell.study.for_series(cell.population, cell.sex).graduation.method
    facts = [f", {x} {measures[x]:.6g}" for x in ("lambda", "edf", "dispersion") if x in measures]
    yield f"The study's method is `{method}`{''.join(facts)}."
    if "candidates" in cell.release:
        for name in cell.rows("candidates", year=cell.year, chosen=True)["candidate"]:
            yield f"It chose `{name}`."
    for code in ("years_borrowed", "standard_lacks_sex"):
        yield from cell.rows("warnings", code=code)["message"]
    if cell.counted["graduated_mx"] == cell.counted["crude_mx"]:
        yield "This age keeps its crude rate."
    else:
        yield "A graduated rate rests on the counts of many ages, so no short formula gives it."


def _curve(cell: Cell, refit: Refit, closed: float) -> Lines:
    curve = {k: x for k, x in cell.measures("closure").items() if k in CURVES}
    graduated = cell.counted["graduated_mx"] if cell.has_own_counts else np.nan
    if np.isclose(graduated, closed, rtol=PRINTED, atol=0):
        yield "The closure leaves this age's rate as it was graduated."
        return
    if curve:
        yield "A curve is fitted to the graduated rates of the old ages, and completes the table."
    ours = cell.measures("closure", refit.table("diagnostics"))
    for name, value in curve.items():
        if ours:
            yield Check(f"Fitted again, {name}", ours.get(name, np.nan), value, "diagnostics.csv")
        else:
            yield f"diagnostics.csv has {name} = {shown(value)}."
    formula = _kannisto if "kannisto_a" in curve else _denuit_goderniaux
    lines = [*formula(cell, curve, graduated)] if curve else []
    yield from lines or ["No short formula in the release's figures gives this rate."]


def _kannisto(cell: Cell, curve: dict[str, float], graduated: float) -> Lines:
    a, b, age = curve["kannisto_a"], curve["kannisto_b"], cell.ages.mid[cell.place]
    weight = min(1 + (cell.age - curve["closure_from"]) / BLEND, 1)
    wide = not cell.ages.closed[cell.place] and cell.age < 110
    if wide or weight <= 0 or (weight < 1 and np.isnan(graduated)):
        return
    formula = f"ln {shown(a)} + {shown(b)} x ({age:g} - {PIVOT:g})"
    logit, rows = np.log(a) + b * (age - PIVOT), cell.rows("counts", year=cell.year)
    end = data_end(
        ((rows["exposure"] > 0) & rows["graduated_mx"].notna()).to_numpy(), ages_of(rows)
    )
    # In these two cases the curve was fitted to other cells than the year's own in counts.csv.
    others = cell.study.rates or len(cell.rows("warnings", code="years_borrowed"))
    if (above := curve.get("kannisto_b_above")) is not None and others:
        return
    if above is not None and age > end:
        yield f"The closed ages with data end at {end}, and the slope changes there."
        formula += f" + ({shown(above)} - {shown(b)}) x ({age:g} - {end})"
        logit += (above - b) * (age - end)
    yield f"Kannisto's law at the middle of the age: z = {formula} = {shown(logit)}"
    if weight == 1:
        yield _of_table(cell, "m = 1 / (1 + exp(-z))", expit(logit))
        return
    yield f"The law gives 1 / (1 + exp(-z)) = {shown(expit(logit))}, and is blended in."
    formula = f"m = {shown(graduated)}^{1 - weight:.3g} x {shown(expit(logit))}^{weight:.3g}"
    yield _of_table(cell, formula, graduated ** (1 - weight) * expit(logit) ** weight)


def _denuit_goderniaux(cell: Cell, curve: dict[str, float], graduated: float) -> Lines:
    ages, c = cell.ages, curve.get("denuit_goderniaux_c")
    if c is None or cell.age < curve["closure_from"] + JOIN or ages.width[cell.place] != 1:
        return
    qx = np.exp(c * ((last := ages.start[-1]) - cell.age) ** 2)
    yield f"Denuit and Goderniaux: q = exp({shown(c)} x ({last} - {cell.age})^2) = {shown(qx)}"
    own = ages[cell.place : cell.place + 1]
    (mx,) = mx_from_qx(np.array([qx]), own, "total", cell.study.life_table.convention)
    yield _of_table(cell, "The m that gives this q", mx)


def _on_standard(cell: Cell, refit: Refit, measures: dict[str, float]) -> Lines:
    own = cell.study.for_series(cell.population, cell.sex)
    assert isinstance(own.graduation, OnStandard)
    source = own.graduation.standard
    yield f"The standard is {source.path if source else f'the table of {own.aggregate}'}."
    if ratio := measures.get("credibility_ratio"):
        z, actual, expected = (
            measures[x] for x in ("credibility_z", "actual_deaths", "expected_deaths")
        )
        figures = f"{shown(z)} x {shown(actual)} / {shown(expected)} + 1 - {shown(z)}"
        formula = f"With credibility Z, and actual over expected deaths, the ratio = {figures}"
        yield Check(formula, z * actual / expected + 1 - z, ratio, "diagnostics.csv")
    else:
        knots = {int(k.removeprefix(OFFSET)): x for k, x in measures.items() if OFFSET in k}
        offset = np.interp(cell.age, [*knots], [*knots.values()])
        ratio, listed = np.exp(offset), ", ".join(f"{k}: {shown(x)}" for k, x in knots.items())
        yield f"TOPALS's offsets, by age, are {listed}."
        yield f"Straight between them, the ratio = exp({shown(offset)}) = {shown(ratio)}"
    if period := refit.periods.get(cell.population):
        tables = Standards(cell.study, refit.data, refit.periods)(source, cell.population)
        standard, counts = tables.get(cell.sex) or tables["total"], period.counts[cell.sex]
        convention, last = own.life_table.convention, int(cell.ages.start[-1])
        _, rates = standard_for(counts, standard, cell.sex, convention, last)
        (mx,) = rates[period.years == cell.year, cell.place]
        yield _of_table(cell, f"m = the standard's {shown(mx)} x {shown(ratio)}", mx * ratio)
