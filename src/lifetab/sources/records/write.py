"""Simulated records as tables in the two layouts, ready to be saved."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from lifetab.sources.records.clock import YEAR, to_dates
from lifetab.sources.records.rows import Rows

PENSIONS = {"old_age": "VEJEZ", "disability": "INVALIDEZ"}


def spell_table(spells: Rows, groups: Sequence[str]) -> pa.Table:
    dates = {name: to_dates(getattr(spells, name)) for name in ("birth", "entry", "exit", "death")}
    sex, group = pa.array(["F", "M"]).take(spells.sex), pa.array(groups).take(spells.group)
    return pa.table({"id": spells.person, "sex": sex, "group": group, **dates})


def iess_tables(rows: Rows, groups: Sequence[str]) -> tuple[pa.Table, pa.Table]:
    """The members' file, with days; and the pensioners', with 1 or 0. Months start in January."""
    active = np.array(groups)[rows.group] == "active"
    kinds = pa.array([PENSIONS.get(name, name) for name in groups]).take(rows.group[~active])
    pensioners = _wide(rows[~active], most=1).add_column(1, "TIPO", kinds)
    return _wide(rows[active], most=30), pensioners


def _wide(rows: Rows, most: int) -> pa.Table:
    assert rows.days is not None
    first_year = int(rows.entry.max(initial=0)) // YEAR
    columns = {
        "CEDULA_COD": rows.person,
        "SEXO": pa.array(["M", "H"]).take(rows.sex),
        "FECHA_NACIMIENTO": _day_first(rows.birth),
        "FECHA_MUERTE": _day_first(rows.death),
    }
    for index, days in enumerate(np.ascontiguousarray(rows.days.T).clip(max=most)):
        columns[f"M{first_year + index // 12}_{index % 12 + 1}"] = days
    return pa.table(columns)


def _day_first(time: np.ndarray) -> pa.Array:
    distinct, index = np.unique(to_dates(time), return_inverse=True)
    written = [day and f"{day:%d/%m/%Y}" for day in distinct.tolist()]
    return pa.array(written, pa.string()).take(index)
