"""What a members' file adds up to, for `lifetab read`."""

from datetime import date
from pathlib import Path

import numpy as np

from lifetab.sources.reading import Reading
from lifetab.sources.records.members import read_members
from lifetab.sources.records.rows import SEXES
from lifetab.study.valuation import Portfolio

_DOUBTS = {
    "amount": "Rows whose amount or count is no number: {:,}.",
    "age": "Rows with no possible age: {:,}. For dates such as 22009, a study sets "
    "`day_counts: excel`.",
}


def preview_members(path: Path, options: Portfolio, year: int | None) -> Reading:
    """Members and their amounts, by age last birthday. No identifier or date is shown."""
    year = year or date.today().year
    # Amounts are shown as they stand, so monthly ones need no contract to say so.
    monthly = {"contract": options.contract.model_copy(update={"amount": 12})}
    members = read_members({path: "all"}, options.model_copy(update=monthly), year)
    rows, assumed = members.rows, members.assumed
    cells = rows.assign(
        population=rows["population"].fillna("unknown"),
        sex=rows["sex"].map(dict(enumerate(SEXES))).fillna("unknown"),
        age=np.floor(rows["age"].where(rows["age"] >= 0)).astype("Int64"),
        members=rows["count"],
        amount=rows["amount"] * rows["count"],
    )
    sums = cells.groupby(["population", "sex", "age"], dropna=False)[["members", "amount"]].sum()
    table = sums.melt(var_name="quantity", ignore_index=False).reset_index().assign(n=1.0, row=0)
    if (table["population"] == "all").all():
        del table["population"]
    assumed.append("In all, {:,.10g} members have {:,.2f}.".format(*sums.sum()))
    if rows["dated"].any():
        assumed.append(f"Ages are those at the start of {year}. For another, set `year`.")
    for name, doubt in _DOUBTS.items():
        if unread := cells[name].isna().sum():
            assumed.append(doubt.format(unread))
    return Reading(table, "table", assumed=assumed)
