from dataclasses import replace

import pytest

from lifetab import open_release
from lifetab.report.page import write_report
from tests.building import SMALL, build_study, released, twins

MARKUP = '<img src=x onerror=alert(1)> & "{0}" {{ 7*7 }}'
NAMES = ["<b>north", "a&amp;b {x}", "south", "a name that is far too long for an axis"]
QUICK = {"bootstrap": {"replicates": 20}, "ages": [40, 95]}


@pytest.fixture(scope="session")
def releases(tmp_path_factory):
    """Between them, they have every section of the page."""

    def built(name, **keys):
        folder = tmp_path_factory.mktemp(name)
        return released(folder, folder, **keys)

    folder = tmp_path_factory.mktemp("several")
    several = SMALL | QUICK | twins(folder, *NAMES) | {"title": MARKUP, "sexes": ["male"]}
    several |= {"model": {"method": "lee_carter"}, "clusters": {"groups": 2}}
    released(folder, folder, **several | {"years": [2000, 2010]})
    full = SMALL | {
        "years": [1998, 2011],
        "simulated": True,
        "sexes": ["female", "male", "total"],
        "exclude_years": [2003],
        "shock_years": [2011],
        "graduation": {"method": "auto", "candidates": [{"method": "p_spline"}, {"method": "glm"}]},
        "model": {"method": "lee_carter"},
        "projection": {"to": 2030, "index": "arima", "cohorts": [1950, 1952]},
        "bootstrap": {"replicates": 40},
        "backtest": {"origins": [2007], "replicates": 20},
        "reference": {"path": "builtin:mexico-2010/crude_table.csv", "sex": "male"},
        "valuation": {"interest": 0.035},
    }
    bare = SMALL | QUICK | {"projection": {"to": 2012}, "bootstrap": {"method": "none"}}
    shipped = tmp_path_factory.mktemp("shipped")
    return {
        "several": released(folder, folder, **several),
        "full": built("full", **full),
        "bare": built("bare", **bare),
        "period": built("period", **SMALL, graduation={"method": "none"}),
        **{
            name: open_release(build_study(name, shipped))
            for name in ("iess-2020", "mexico-2010", "pension-simulated")
        },
    }


@pytest.fixture(scope="session")
def pages(releases, tmp_path_factory):
    """Each release's page in each language."""
    folder, paths = tmp_path_factory.mktemp("pages"), {}
    for name, release in releases.items():
        for language in ("en", "es"):
            paths[name, language] = path = folder / f"{name}.{language}.html"
            write_report(replace(release, study=release.study | {"language": language}), path)
    return paths
