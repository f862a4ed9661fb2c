"""How well a forecast matched what followed: its errors, and the worth of its intervals."""

from collections.abc import Iterator

import numpy as np

from lifetab.arrays import Array
from lifetab.counts import Ages, Counts
from lifetab.tables.life_table import life_table

LEVELS = (80, 95)
EXPECTANCY_AGES = (0, 65)
END_AGE = 100
"""Scores stop short of this age: beyond it, crude rates are mostly noise."""
YOUNGEST_END = 75
"""Ages that stop below this say too little about life expectancy to score it."""
FEWEST_DEATHS = 0.5
"""What no deaths count as, where a rate must be positive."""
HIGHEST_RATE = 10
GOMPERTZ_SLOPE = 0.1


def observed_log_rates(counts: Counts) -> Array:
    """Crude ln m. A cell without deaths takes the rate interpolated from its year's other ages."""
    age = counts.ages.mid
    return np.log([np.interp(age, age[rates > 0], rates[rates > 0]) for rates in counts.rates])


def interval_score(lower: Array, upper: Array, observed: Array, level: float) -> Array:
    """The width, plus a penalty for each miss (Gneiting and Raftery 2007). Less is better."""
    miss = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    return upper - lower + 2 / (1 - level / 100) * miss


def score(
    central: Array, paths: Array, observed: Counts, sex: str, rng: np.random.Generator
) -> dict[str, Array]:
    """Every measure, by year, of ln m shaped (year, age) and its paths (path, year, age).

    The intervals are those of the *observed* rates: each path gets the Poisson noise of the deaths
    registered. Every year needs some deaths; cells without exposure are not scored.
    """
    present, actual = observed.exposure > 0, observed_log_rates(observed)
    exposure = np.where(present, observed.exposure * observed.completeness, 1)
    underlying = np.exp(np.minimum(paths, np.log(HIGHEST_RATE)))
    simulated = np.where(present, rng.poisson(underlying * exposure) / exposure, underlying)
    crude = np.where(present, observed.rates, np.exp(actual))
    least = np.where(present, FEWEST_DEATHS / exposure, 0)

    log_simulated, log_crude = (np.log(np.where(m > 0, m, least)) for m in (simulated, crude))
    by_age = {
        "mae_log_mx": np.abs(central - actual),
        "mare_mx": np.abs(np.expm1(central - actual)),
        # Filling in zeros rewards a forecast that is too high. The deviance takes them as they are.
        "deviance_mx": 2 * exposure * (np.exp(central) - crude + crude * (log_crude - central)),
        **dict(_intervals(log_simulated, log_crude, "mx")),
    }
    scores = {name: values.mean(axis=-1, where=present) for name, values in by_age.items()}

    for rates in (simulated, crude):  # or the last age would live for ever
        rates[..., -1] = np.maximum(rates[..., -1], least[..., -1])
    return scores | dict(_expectancy_scores(np.exp(central), simulated, crude, observed.ages, sex))


def _expectancy_scores(
    central: Array, simulated: Array, crude: Array, ages: Ages, sex: str
) -> Iterator[tuple[str, Array]]:
    if ages.start[-1] + ages.width[-1] < YOUNGEST_END:
        return
    for age in np.intersect1d(EXPECTANCY_AGES, ages.start):
        older = ages.start >= age
        forecast, futures, outcome = (
            _expectancy(rates[..., older], ages[older], sex)
            for rates in (central, simulated, crude)
        )
        yield f"mae_e{age}", np.abs(forecast - outcome)
        yield f"bias_e{age}", forecast - outcome
        yield from _intervals(futures, outcome, f"e{age}")


def _intervals(simulated: Array, observed: Array, name: str) -> Iterator[tuple[str, Array]]:
    tails = (1 - np.array(LEVELS) / 100) / 2
    # Weibull's positions leave a new draw outside with the stated chance, however few the paths.
    limits = np.quantile(simulated, [tails, 1 - tails], axis=0, method="weibull")
    for level, lower, upper in zip(LEVELS, *limits, strict=True):
        yield f"coverage_{level}_{name}", ((lower <= observed) & (observed <= upper)).astype(float)
        yield f"interval_score_{level}_{name}", interval_score(lower, upper, observed, level)


def _expectancy(rates: Array, ages: Ages, sex: str) -> Array:
    """At the first age. Rates that stop early run on to END_AGE by one fixed Gompertz slope."""
    further = np.arange(int(ages.start[-1] + ages.width[-1]), END_AGE)
    tail = rates[..., -1:] * np.exp(GOMPERTZ_SLOPE * (further + 0.5 - ages.mid[-1]))
    rates = np.concatenate([rates, tail], axis=-1)
    return life_table(rates, Ages.from_starts(np.append(ages.start, further)), sex).ex[..., 0]
