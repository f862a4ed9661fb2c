"""Releases for the tests of the workbook and of XTbML."""

import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import pandas as pd

from tests.building import SMALL, released


@cache
def projected():
    with tempfile.TemporaryDirectory() as folder:
        return released(
            Path(folder),
            **SMALL,
            simulated=True,
            sexes=["female", "male", "total"],
            life_table={"abridged": True},
            model={"method": "lee_carter"},
            projection={"to": 2015, "cohorts": [1960, 1961]},
            bootstrap={"replicates": 20},
            valuation={"interest": 0.04},
        )


def renamed(names, title="Title"):
    """The last observed tables of both sexes together, once under each name."""
    release = projected()
    own = release.life_tables.query("sex == 'total' and year == 2011")
    tables = pd.concat([own.assign(population=name) for name in names], ignore_index=True)
    return replace(
        release,
        study=release.study | {"title": title},
        tables={"life_tables": tables, "warnings": release.warnings},
    )


def in_groups():
    release = projected()
    return replace(release, tables={**release, "life_tables": release.abridged_tables})


def qx_of(release, query):
    """By age and year."""
    return release.life_tables.query(query).set_index(["age", "year"])["qx"].to_dict()
