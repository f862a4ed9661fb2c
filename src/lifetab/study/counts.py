"""The inputs and settings that lead to deaths and exposure."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from lifetab.study.reading import Source
from lifetab.study.records import Records
from lifetab.study.section import Age, AgeSpan, Section, Year, YearSpan


class AgedSource(Source):
    age_basis: Literal["last", "nearest"] | None = None
    """`nearest` if the rate of age x covers x - 1/2 to x + 1/2. Default: as a release says, or
    else `last`. A standard table's q already runs from the exact age, even if it is called ANB."""


class RatesSource(AgedSource):
    """An input file with a finished table."""


class DeathsSource(AgedSource):
    """An input file of deaths."""

    late_registration: Literal["chain_ladder", "none"] = "chain_ladder"
    """How the newest years are completed, if the file gives the year of registration too."""
    completed: bool | None = None
    """Whether the deaths include the unregistered ones already, so that `completeness` only sizes
    their sampling noise. Default: only in a release's `counts.csv`, which gives its own."""


class PopulationSource(Source):
    """An input file of people alive at a date."""

    at: Literal["january_1", "mid_year", "census"] | None = None
    """When in the year people were counted. Default: as the file says, or else mid-year."""
    dates: list[date] = Field(default_factory=list)
    """The day of each census, such as `[2010-06-12, 2020-03-15]`. Default: as the file says."""
    extrapolate: Annotated[int, Field(ge=0, le=10)] = 2
    """How many years before the first census, and after the last, may have exposure."""
    smooth: bool | None = None
    """Whether single ages are smoothed against heaping. Default: in censuses that show it."""


class CountsSettings(Section):
    ages: AgeSpan | None = None
    """First and last age. Others are dropped, not pooled. An earlier start extends the curve."""
    years: YearSpan | None = None
    """First and last year. A missing end is an error, a gap inside a warning. Default: all."""
    exclude_years: list[Year] = Field(default_factory=list)
    """Years to treat as if the files lacked them."""
    pool_from: Age | None = None
    """Makes this age and all above it one open group."""
    pool_years: bool = False
    """Adds all years into one table, which carries the last year."""
    crude_rate: Literal["one_year", "two_year"] = "one_year"
    """`two_year` takes half the deaths of each of two years, as Huaraca (2014) does."""
    age_groups: Literal["keep", "split"] = "keep"
    """Whether age groups stay as they are, or are split to single ages."""
    deaths: DeathsSource | None = None
    """Deaths. Goes with `exposure` or `population`."""
    exposure: Source | None = None
    """Person-years lived."""
    population: PopulationSource | None = None
    """Population estimates or censuses."""
    births: Source | None = None
    """Births. They give the infant rate, and carry cohorts between censuses."""
    completeness: Annotated[float, Field(gt=0, le=1)] | Source | None = None
    """The share of deaths that is registered: a number, or a file by year, sex and age band."""
    records: Records | None = None
    """Individual records, in place of counts."""
    rates: RatesSource | None = None
    """A finished table, in place of counts."""
