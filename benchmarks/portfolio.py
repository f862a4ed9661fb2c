"""What a portfolio adds to a build through Snakemake: simulated members, on 1,000 paths.

Each member has a date of birth, a spouse within 15 years of that, and a monthly pension that grows.
CPU time is given beside wall time, since other work on the machine disturbs it less.
"""

import re
import resource

import numpy as np
import pandas as pd

from benchmarks.builds import new_folder, snakemake
from tests.building import SMALL, write_study

PENSION = {"product": "annuity_due", "payments_per_year": 12, "growth": 0.02, "from_age": 65}
PENSION |= {"guarantee": 5, "survivor": {"share": 0.6}}


def write_members(count, path):
    rng = np.random.default_rng(1)
    age = rng.uniform(20, 100, count)
    spouse = (age + rng.uniform(-15, 15, count)).clip(18, 105)
    births = (np.datetime64("2012-01-01") - (365.25 * x).astype("m8[D]") for x in (age, spouse))
    rows = dict(zip(("birth", "spouse_birth"), births, strict=True))
    rows |= {"sex": rng.choice(["F", "M"], count), "amount": rng.lognormal(9, 0.7, count).round(2)}
    pd.DataFrame(rows).to_csv(path, index=False)


def build(count):
    """The wall time, the CPU time, and the memory of the largest job."""
    with new_folder() as folder:
        valuation = {"interest": 0.04, "year": 2012}
        if count:
            write_members(count, folder / "members.csv")
            valuation["portfolio"] = {"path": str(folder / "members.csv"), "contract": PENSION}
        study = write_study(folder, **SMALL, projection={"to": 2040}, valuation=valuation)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        wall, _ = snakemake(folder, "--config", f"studies={study}")
        used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        logs = "".join(log.read_text() for log in folder.glob("results/*/work/*.log"))
        return np.array([wall, used, max(map(int, re.findall(r"using (\d+) MB", logs)))])


def main():
    bare, added = build(0), {}
    print(f"with no portfolio: {bare[0]:.1f} s, {bare[1]:.1f} s of CPU, {bare[2]:.0f} MB")
    for count in (100_000, 1_000_000):
        wall, used, memory = added[count] = build(count) - bare
        print(f"{count:9,} members add {wall:.1f} s, {used:.1f} s of CPU and {memory:.0f} MB")
    wall, used, memory = added[1_000_000] / added[100_000]
    print(
        f"ten times the members: {wall:.1f} times the time, {used:.1f} times the CPU time, "
        f"and {memory:.1f} times the memory"
    )


if __name__ == "__main__":
    main()
