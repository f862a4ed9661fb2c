"""From the rows of a members' file to pensions. A row that cannot be valued gets its cause."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetab.arrays import Array, IntArray, Mask
from lifetab.counts import Ages
from lifetab.errors import InputError
from lifetab.projection.fitted import Series
from lifetab.sources.records.members import NOT_GIVEN
from lifetab.sources.records.rows import SEXES, UNKNOWN
from lifetab.sources.words.labels import fold
from lifetab.study.valuation import Contract
from lifetab.valuation.portfolio.pensions import FOR_LIFE, NOBODY, Pensions

NO_TABLE, AGES = -1, 1000


@dataclass(frozen=True, eq=False)
class Scheme:
    pensions: dict[str, Pensions]
    """By population. A pension of nothing is not among them."""
    totals: dict[str, dict[str, float]]
    """For each of those populations: its members, their second lives and their pensions."""
    faults: pd.DataFrame
    """The `sheet`, `row` and `cause` of each row left out, and its `share` of all the amounts."""


def scheme_of(rows: pd.DataFrame, tables: dict[Series, Ages], contract: Contract) -> Scheme:
    """Each life is taken at its nearest birthday."""
    rows = _without_ties(rows)
    names = list(dict.fromkeys(population for population, _ in tables))
    codes, labels = pd.factorize(rows["population"])
    known = {fold(name): index for index, name in enumerate(names)}
    population = np.array([*(known.get(fold(x), UNKNOWN) for x in labels), UNKNOWN])[codes]
    sex, count = rows["sex"].to_numpy(), rows["count"].to_numpy()
    amount, from_age = contract.amount * rows["amount"].to_numpy(), rows["from_age"]
    age = _nearest(rows["age"])
    finder = _Tables(tables, names)
    table = finder.of(population, sex)
    faults = {
        "unknown_sex": sex == UNKNOWN,
        "unknown_population": population == UNKNOWN,
        "no_table_for_sex": table == NO_TABLE,
        "no_age": ~(rows["age"] >= 0),
        "age_outside_table": ~finder.holds(table, age),
        "no_amount": np.isnan(amount),
        "negative_amount": amount < 0,
        "no_count": ~(count >= 0),
        "unreadable_from_age": from_age < 0,
        "dead": rows["dead"],
    }
    spouse, doubts = _spouses(rows, population, age, finder, contract)
    faults |= doubts
    cause = np.select([np.asarray(x) for x in faults.values()], range(len(faults)), len(faults))
    sound = cause == len(faults)
    sums = np.abs(np.nan_to_num(amount) * np.where(count >= 0, count, 1))
    listed = rows.loc[~sound, ["sheet", "row"]].assign(
        cause=np.array([*faults])[cause[~sound]], share=sums[~sound] / (sums.sum() or 1)
    )
    listed = listed.groupby(["sheet", "row"], as_index=False).agg(
        {"cause": "first", "share": "sum"}
    )
    years, pensions, totals = _years(age, from_age, contract), {}, {}
    for index, name in enumerate(names):
        if (own := sound & (population == index) & (sums > 0)).any():
            lives = finder.numbered(table[own] * AGES + age[own], spouse[own])
            squares = sums[own] * amount[own]
            start, certain_to, end = (x[own] for x in years)
            pensions[name] = Pensions(*lives, start, certain_to, end, sums[own], squares)
            totals[name] = {
                "members": count[sound & (population == index)].sum(),
                "second_lives": count[own & (spouse != NOBODY)].sum(),
                "yearly_pensions": sums[own].sum(),
            }
    return Scheme(pensions, totals, listed)


def _without_ties(rows: pd.DataFrame) -> pd.DataFrame:
    """A life midway between birthdays, as a bare year of birth puts it, counts half at each."""
    ages = ["age", "spouse_age"]
    step = (rows[ages] % 1 == 0.5) / 2
    if not (tied := step.any(axis=1)).any():
        return rows
    halves = rows[tied].assign(count=rows["count"][tied] / 2)
    both = (halves.assign(**(halves[ages] + sign * step[tied])) for sign in (-1, 1))
    return pd.concat([rows[~tied], *both], ignore_index=True)


@dataclass(frozen=True, eq=False)
class _Tables:
    """Numbers the tables. A life's key is its table's number times AGES, plus its age."""

    ages: dict[Series, Ages]
    names: list[str]

    def of(self, population: IntArray | int, sex: IntArray) -> IntArray:
        """Both sexes take the table of the two together, if they have none of their own."""
        number = {series: index for index, series in enumerate(self.ages)}
        found = [
            [number.get((name, sex), number.get((name, "total"), NO_TABLE)) for sex in SEXES]
            for name in self.names
        ]
        return np.array(found)[np.maximum(population, 0), sex.clip(0)]

    def ends(self, table: IntArray) -> IntArray:
        return np.array([ages.start[[0, -1]] for ages in self.ages.values()])[table].T

    def holds(self, table: IntArray, age: IntArray) -> Mask:
        first, last = self.ends(table)
        return (age >= first) & (age <= last)

    def numbered(
        self, life: IntArray, spouse: IntArray
    ) -> tuple[list[tuple[Series, int]], IntArray, IntArray]:
        keys = np.flatnonzero(np.bincount(np.append(life, spouse[spouse != NOBODY])))
        series = list(self.ages)
        lives = [(series[key // AGES], int(key % AGES)) for key in keys]
        return (
            lives,
            keys.searchsorted(life),
            np.where(spouse == NOBODY, NOBODY, keys.searchsorted(spouse)),
        )


def _spouses(
    rows: pd.DataFrame, population: IntArray, age: IntArray, finder: _Tables, contract: Contract
) -> tuple[IntArray, dict[str, Mask]]:
    """Each spouse's key, or NOBODY; and what is wrong with it."""
    if not (second := contract.second_life):
        return np.full(len(rows), NOBODY), {}
    if second.population not in (None, *finder.names):
        raise InputError(
            f'the study has no population "{second.population}" for the second life. Choose from '
            f"{', '.join(finder.names)}. It is set under `valuation.portfolio.contract`."
        )
    sex, given_sex, given = (rows[key].to_numpy() for key in ("sex", "spouse_sex", "spouse_age"))
    usual = np.array([SEXES.index(second.sex_beside(own)) for own in SEXES])[sex]
    whose = finder.names.index(second.population) if second.population else population
    table = finder.of(whose, np.where(given_sex == NOT_GIVEN, usual, given_sex))
    difference = np.array([second.difference(own) for own in SEXES], float)[sex]
    assumed = np.minimum(age + difference, finder.ends(table)[1])
    its_age = np.where(np.isnan(given), assumed, given)
    present = ~np.isnan(its_age) & (given != 0)
    faults = {
        "no_spouse": ~present & (contract.status != "single"),
        "no_spouse_age": (given < 0) | (np.isnan(its_age) & (given_sex != NOT_GIVEN)),
        "unknown_spouse_sex": present & (given_sex == UNKNOWN),
        "no_table_for_spouse": present & (table == NO_TABLE),
        "spouse_outside_table": present & ~finder.holds(table, _nearest(its_age)),
    }
    return np.where(present, table * AGES + _nearest(its_age), NOBODY), faults


def _years(age: IntArray, from_age: pd.Series, contract: Contract) -> list[IntArray]:
    """A pension whose starting age has passed has used up part of its guarantee and its term."""
    usual = age + contract.deferral if contract.from_age is None else contract.from_age
    start = np.where(from_age.isna(), usual, _nearest(from_age)) - age
    end = start + contract.term if contract.term else np.full(len(age), FOR_LIFE)
    return [years.clip(0) for years in (start, start + contract.guarantee, end)]


def _nearest(age: Array | pd.Series) -> IntArray:
    return np.floor(np.nan_to_num(age, nan=-1) + 0.5).astype(int)
