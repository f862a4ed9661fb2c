"""The studies that follow published recipes on today's data, beside the published results."""

import os
import tempfile
from pathlib import Path

import pandas as pd

from lifetab import open_release
from tests.building import build_study

SHARED = Path(os.environ.get("LIFETAB_SHARED", "../shared"))


def projected(study, results):
    tables = open_release(build_study(study, results, SHARED / "data")).life_tables
    return tables.query("basis == 'projected' and age == 0")[
        ["sex", "year", "ex", "ex_lower", "ex_upper"]
    ]


def main():
    ecuador = pd.read_csv(SHARED / "published/ecuador_2014/life_expectancy.csv").query("age == 0")
    mexico = pd.read_csv(SHARED / "published/mexico_2012/life_expectancy.csv")
    printed = {
        "ecuador-2014": ecuador.drop(columns="age").rename(columns={"ex": "published"}),
        "mexico-2012": mexico.rename(columns={"e0": "published"}),
    }
    with tempfile.TemporaryDirectory() as results:
        for study, theirs in printed.items():
            both = projected(study, results).merge(theirs).eval("gap = ex - published")
            ends = both[both["year"].isin([both["year"].min(), both["year"].max()])]
            print(f"{study}: life expectancy at birth\n{ends.round(2).to_string(index=False)}\n")


if __name__ == "__main__":
    main()
