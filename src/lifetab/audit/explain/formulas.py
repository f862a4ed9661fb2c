"""A projected m from a release's parameters, for the models whose formula is written out here."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from lifetab.arrays import Array
from lifetab.audit.explain.cell import Cell, ages_of
from lifetab.audit.explain.steps import Step, shown
from lifetab.projection.recommended.constants import SETTLED

OTHER_SEX = {"female": "male", "male": "female"}


def recommended(cell: Cell) -> Iterator[Step]:
    """Written from the manual's formula, and so apart from the code that projects."""
    own, ahead = cell.parameters(), cell.year - cell.base_year
    start, crude = own["jump_off"][cell.age], cell.counted["crude_mx"]
    yield Step("Jump-off").add(
        f"J = {shown(start)}, so the smoothed rate of {cell.base_year}, without any excess, is "
        f"exp(J) = {shown(np.exp(start))}. That year's crude rate is {shown(crude)}."
    )
    step, falls = Step("Trend"), _falls(cell, own)
    step.add(
        f"L = {shown(own['long_run_improvement'][cell.age])}. In year h, ln m falls by L + "
        f"0.5^((h - 1/2) / {SETTLED.fade:g}) (R - L), with R - L taken at the age y."
    )
    for h, (fall, gap, then) in enumerate(zip(*falls, strict=True), 1):
        if h <= 3 or h == ahead:
            step.add(
                f"{cell.base_year + h}: y = {then:.4g}, R - L = {shown(gap)}, fall {shown(fall)}"
            )
        elif h == 4:
            step.add("...")
    log_mx = start - (fall := falls[0].sum())
    step.add(f"ln m = J less the {ahead} falls = {shown(start)} - {shown(fall)} = {shown(log_mx)}")
    if shift := _kept_apart(cell, own, log_mx):
        log_mx += shift
        step.add(f"The gap between the sexes may narrow only so far, which adds {shown(shift)}.")
    if "excess_half_life" not in own:
        yield step.add(cell.check_m("m = exp(ln m)", np.exp(log_mx)))
        return
    yield step
    share, half_life = (
        cell.value("excess", "excess", 0, year=cell.base_year),
        own["excess_half_life"].iloc[0],
    )
    left = np.log1p(share) * 0.5 ** (ahead / half_life)
    yield Step("The pandemic's excess").add(
        f"excess.csv has {shown(share)} for {cell.base_year}, and its logarithm fades with a "
        f"half-life, in years, of {half_life:g}.",
        f"X = ln(1 + {shown(share)}) x 0.5^({ahead} / {half_life:g}) = {shown(left)}",
        cell.check_m(f"m = exp({shown(log_mx)} + X)", np.exp(log_mx + left)),
    )


def _falls(cell: Cell, own: dict[str, pd.Series]) -> tuple[Array, Array, Array]:
    """For each year ahead: the fall of ln m, R - L, and the age that it is taken from."""
    ahead, long_run = np.arange(1, cell.year - cell.base_year + 1), own["long_run_improvement"]
    rows = cell.rows("counts", year=cell.base_year)
    ages, age = ages_of(rows[rows["age"].isin(long_run.index)]).mid, cell.ages.mid[cell.place]
    memory = 3 if _is_of_version_1_0(cell) else SETTLED.recent_memory
    then = age - np.clip((age - 30) / 20, 0, 1) * (ahead + memory)
    gap = np.interp(then, ages, own["recent_improvement"] - long_run)
    return long_run[cell.age] + 0.5 ** ((ahead - 0.5) / SETTLED.fade) * gap, gap, then - 0.5


def _kept_apart(cell: Cell, own: dict[str, pd.Series], log_mx: float) -> float:
    if _is_of_version_1_0(cell) or not (other := cell.parameters(OTHER_SEX.get(cell.sex, "none"))):
        return 0.0
    gaps = own["jump_off"] - other["jump_off"]
    sign, theirs = np.sign(gaps.mean()), other["jump_off"][cell.age] - _falls(cell, other)[0].sum()
    least = min(sign * gaps[cell.age], sign * gaps[cell.age] / 2)
    return sign * max(least - sign * (log_mx - theirs), 0) / 2


def _is_of_version_1_0(cell: Cell) -> bool:
    """It fitted each sex alone, and had a longer memory."""
    return cell.release.provenance["code"]["version"].startswith("1.0.")


def linear(cell: Cell) -> Iterator[Step]:
    """ln m = a + the sum of b k, as in Lee-Carter and Li-Lee."""
    assert cell.study.projection
    if cell.study.projection.jump_off != "fitted":
        return
    own, step = cell.parameters(), Step("Trend")
    log_mx, terms = own["ax"][cell.age], [shown(own["ax"][cell.age])]
    for name in (name for name in own if name.removeprefix("own_").rstrip("0123456789") == "bx"):
        b, k = own[name][cell.age], own[index := name.replace("bx", "kt")]
        step.add(
            f"{index} goes from {shown(k[cell.base_year])} in {cell.base_year} to "
            f"{shown(k[cell.year])} in {cell.year}."
        )
        log_mx += b * k[cell.year]
        terms.append(f"{shown(b)} x {shown(k[cell.year])}")
    step.add(f"ln m = a + b k = {' + '.join(terms)} = {shown(log_mx)}")
    yield step.add(cell.check_m("m = exp(ln m)", np.exp(log_mx)))


FORMULAS: dict[str, tuple[str, Callable[[Cell], Iterator[Step]]]] = {
    "recommended": ("jump_off", recommended),
    "lee_carter": ("ax", linear),
    "li_lee": ("ax", linear),
}
"""By method: a parameter that has a value at each age modelled, and the formula."""
