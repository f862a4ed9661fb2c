"""The steps from counts.csv to a projected m. All but the formula suit any model."""

import numpy as np
import pandas as pd

from lifetab.audit.explain.cell import Cell
from lifetab.audit.explain.formulas import FORMULAS
from lifetab.audit.explain.observed import both_sexes
from lifetab.audit.explain.refit import Refit
from lifetab.audit.explain.steps import Check, Step, furthest, shown
from lifetab.graduation.closure.denuit_goderniaux import JOIN


def model(cell: Cell, refit: Refit) -> Step:
    assert cell.study.model
    step = Step("The model", [f"The study's model is `{cell.study.model.method}`."])
    if cell.is_of_both_sexes:
        return step.add(*both_sexes(cell))
    published = cell.rows("parameters")
    index = published["index"]
    near = index.isna() | index.isin([cell.age, cell.base_year, cell.year, cell.year - cell.age])
    step.add(*(f"{_name(row)} = {shown(row['value'])}" for _, row in published[near].iterrows()))
    if not refit.surface:
        return step.skipped(refit.obstacle)
    if published.empty:
        return step
    keys = ["parameter", "index"]
    refitted = cell.among(refit.table("parameters"))
    ours = published[keys].merge(refitted, "left", keys)["value"].to_numpy()
    row = published.iloc[place := furthest(ours, published["value"].to_numpy(), 1)]
    return step.add(
        f"The model was fitted again to counts.csv. No estimate, of {len(published):,}, is "
        "further from its published figure than this:",
        Check(_name(row), ours[place], row["value"], "parameters.csv", floor=1),
    )


def formula(cell: Cell) -> list[Step]:
    """Or else the reason that none is shown."""
    assert cell.study.model
    if cell.is_of_both_sexes:
        return []
    by_age, steps = FORMULAS.get(method := cell.study.model.method, ("", None))
    closure, rows = cell.measures("closure"), cell.rows("counts")
    first = closure.get("closure_from", np.inf) - (JOIN + 1) * ("denuit_goderniaux_c" in closure)
    if not steps or by_age not in cell.parameters():
        reason = f"The formula of `{method}` is not written out here."
    elif cell.age >= first or not cell.has_own_counts or cell.age not in cell.parameters()[by_age]:
        reason = (
            "The model does not give this age directly. The closure, or the standard's shape, "
            "carries the projected rates of the ages modelled to it."
        )
    elif len(cell.rows("diagnostics", name="mid_year")) and rows["year"].nunique() > 1:
        reason = "The data span several years, so the model's years are not the calendar's."
    elif written := [*steps(cell)]:
        return written
    else:
        reason = "It starts from recent observed rates, which its parameters do not hold."
    return [Step("Formula", [reason, "The next step gives the rate from the model as refitted."])]


def carried(cell: Cell, refit: Refit) -> tuple[Step, float]:
    """With the m that the refit gives, if any."""
    step = Step("From the jump-off to the year")
    factor, now, then = (
        cell.value(table, column, default, year=year)
        for table, column, default, year in (
            ("improvement", "factor", np.nan, cell.year),
            ("excess", "excess", 0, cell.year),
            ("excess", "excess", 0, cell.base_year),
        )
    )
    step.add(f"improvement.csv has a factor of {shown(factor)} from {cell.base_year}.")
    if not (refit.surface and refit.future):
        return step.skipped(refit.obstacle), np.nan
    at_age = refit.surface.ages.start == cell.age
    start = next(iter(refit.future.jump_off.mx[0, at_age]), np.nan)
    step.add(f"Fitted again, the model starts from m = {shown(start)} in {cell.base_year}.")
    product = f"m = {shown(start)} x {shown(factor)}"
    if now or then:
        step.add("The factor leaves out the pandemic's excess, which excess.csv gives.")
        product += f" x (1 + {shown(now)}) / (1 + {shown(then)})"
    step.add(cell.check_m(product, start * factor * (1 + now) / (1 + then)))
    return _refitted(step, "Projected again, m", cell, refit)


def moved(cell: Cell, refit: Refit) -> tuple[Step, float]:
    step = Step("To the table's year")
    step.add(f"The borrowed trend moves the table from the date of its data to {cell.year}.")
    if not refit.surface:
        return step.skipped(refit.obstacle), np.nan
    return _refitted(step, "Moved again, m", cell, refit)


def _refitted(step: Step, what: str, cell: Cell, refit: Refit) -> tuple[Step, float]:
    assert refit.surface
    rates, _ = refit.surface.central.at(cell.year)
    ours = next(iter(rates[refit.surface.ages.start == cell.age]), np.nan)
    return step.add(cell.check_m(what, ours)), ours


def _name(row: pd.Series) -> str:
    return row["parameter"] + ("" if pd.isna(row["index"]) else f"({row['index']})")
