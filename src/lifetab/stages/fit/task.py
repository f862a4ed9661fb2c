"""What a model is given: some of a study's series, to fit as one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lifetab.arrays import IntArray
from lifetab.counts import Ages, Counts
from lifetab.findings import Findings
from lifetab.graduation.period import Period
from lifetab.projection.dated import at_middles, in_calendar_years
from lifetab.projection.fitted import Fitted, Series
from lifetab.projection.forecast import Forecast
from lifetab.projection.window import doubts_of_years, model_counts
from lifetab.study.files import DataFolder
from lifetab.study.study import Study

CENTENARIANS = 100
"""A finished table hides how few died at these ages, so their noise would pass for change."""


@dataclass(frozen=True, eq=False)
class Task:
    series: list[Series]
    counts: list[Counts]
    periods: Callable[[], dict[str, Period]]
    """A back-test makes these only for a model that asks."""
    study: Study
    data: DataFolder
    findings: Findings
    nation: "Task | None" = None
    """The same sexes of the aggregate that these series are part of."""

    def about(self, stage: str = "model") -> list[Findings]:
        return [self.findings.about(population=p, sex=s, stage=stage) for p, s in self.series]

    def window(self) -> list[Counts]:
        """The years and ages from which a trend can be learnt."""
        kept = self.modelled()
        self.doubt_years(kept)
        return kept

    def modelled(self, *, widest: bool = False) -> list[Counts]:
        """The same, without its warnings."""
        whole = self.counts
        if self.study.rates:
            whole = [one.select(ages=one.ages.start < CENTENARIANS) for one in whole]
        return model_counts([at_middles(one) for one in whole], self._shock_years, widest=widest)

    def doubt_years(self, modelled: list[Counts], *, recommended: bool = False) -> None:
        for whole, kept, findings in zip(self.counts, modelled, self.about(), strict=True):
            findings.warn(
                *doubts_of_years(
                    at_middles(whole).years, kept, self._shock_years, recommended=recommended
                )
            )

    @property
    def _shock_years(self) -> list[int] | None:
        """A period is left out as a shock if the year that it carries is one."""
        counts, listed = self.counts[0], self.study.shock_years
        if listed and (counts.dates != counts.years).any():
            return at_middles(counts).years[np.isin(counts.years, listed)].tolist()
        return listed

    def fitted(self, ages: Ages, years: IntArray, forecast: Forecast) -> list[Fitted]:
        """For a forecast from the `window`."""
        return [in_calendar_years(Fitted(self.series, ages, years, forecast), self.counts[0])]


Recipe = Callable[[Task], list[Fitted]]


def with_own_paths(fit: Callable[..., Forecast]) -> Recipe:
    """For a function from each series' counts, and the model's keys, to a `Forecast`."""

    def recipe(task: Task) -> list[Fitted]:
        assert task.study.model
        counts = task.window()
        forecast = fit(*counts, **task.study.model.options())
        return task.fitted(counts[0].ages, counts[0].years, forecast)

    return recipe
