import pandas as pd
import pytest

from lifetab.errors import InputError
from lifetab.exposure.unknowns import shares_of_unknown


def shares(dimension, *rows):
    table = pd.DataFrame(rows, columns=["sex", "year", "age", "value"]).assign(n=1.0)
    table = table.astype({"year": "Int64", "age": "Int64", "value": float})
    return shares_of_unknown(table, dimension).groupby(dimension)["value"].sum().to_dict()


def test_unknown_ages_follow_their_own_sex_and_year():
    own = ("male", 2000, 1, 30), ("male", 2000, 2, 10)
    others = ("female", 2000, 2, 500), ("male", 2001, 2, 500)
    assert shares("age", *own, *others, ("male", 2000, None, 8)) == {1: 6, 2: 2}


def test_a_cell_with_only_unknowns_falls_back_on_a_wider_margin():
    known = ("male", 2000, 1, 30), ("female", 2000, 1, 10)
    assert shares("sex", *known, (None, 2000, 2, 4)) == {"female": 1, "male": 3}


def test_nothing_known_is_refused():
    with pytest.raises(InputError, match="no count has a known age"):
        shares("age", ("male", 2000, None, 8))
