"""Shares counts of unknown age, sex or year among the known cells, in proportion."""

import pandas as pd

from lifetab.errors import InputError

# For each dimension, the margins within which its unknowns are shared, from narrowest to widest.
MARGINS = {
    "registration_year": (["year"], []),
    "year": (["registration_year", "sex", "age"], ["registration_year"], []),
    "sex": (["year", "age"], ["age"], ["year"], []),
    "age": (["year", "sex"], ["year"], []),
}


def shares_of_unknown(rows: pd.DataFrame, dimension: str) -> pd.DataFrame:
    """The rows that take the place of those whose `dimension` is NA, with the same total."""
    filled = ["age", "n"] if dimension == "age" else [dimension]
    counted = rows[rows["value"] > 0].assign(everyone=0)
    unknown = counted[dimension].isna()
    known, left = counted[~unknown], counted[unknown].drop(columns=filled)
    shared = [rows[:0]]
    for margin in MARGINS[dimension]:
        if left.empty:
            break
        keys = ["everyone", *(key for key in margin if key in rows)]
        weight = known.groupby(keys + filled, dropna=False)["value"].sum()
        share = weight / weight.groupby(keys, dropna=False).transform("sum")
        offered = left.merge(share.rename("share").reset_index(), on=keys, how="left")
        taken = offered[offered["share"].notna()]
        shared.append(taken.assign(value=taken["value"] * taken["share"])[rows.columns])
        left = offered[offered["share"].isna()][left.columns]
    if not left.empty:
        name = dimension.replace("_", " ")
        raise InputError(
            f"no count has a known {name}, so those of unknown {name} cannot be shared out. "
            f"Export the table again by {name}."
        )
    return pd.concat(shared, ignore_index=True).astype(rows.dtypes)
