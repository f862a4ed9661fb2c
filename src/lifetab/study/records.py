"""Individual records as a study's input."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from lifetab.study.reading import Origin, Source
from lifetab.study.section import Section

Column = Literal["id", "sex", "group", "birth", "entry", "exit", "death"]
DateStyle = Literal["day_first", "month_first", "excel"]


class RecordOptions(Section):
    format: Literal["table", "iess"] = "table"
    """`table` for spells, `iess` for one wide row a person with a column a month."""
    columns: dict[Column, str] = Field(default_factory=dict)
    """Our name for a column, then the file's: `{birth: f_nacimiento}`."""
    groups: dict[str, str] = Field(default_factory=dict)
    """A group's label in the file, then its population: `{VEJEZ: old_age}`. Several may share."""
    sexes: dict[str, Literal["female", "male"]] = Field(default_factory=dict)
    """A sex's label in the file, then what it means, where the file leaves it open: `{M: male}`."""
    sex: Literal["female", "male", "total"] | None = None
    """The sex, for files with no such column."""
    sheet: str | None = None
    """The sheet of a workbook. Default: the only one that holds records."""
    dates: DateStyle | None = None
    """How to read 03/04/1960, or `excel` for day counts like 22009. Default: as the file shows."""


class Records(RecordOptions, Origin):
    age_basis: Literal["last", "nearest"] = "last"
    """Age last birthday, or nearest birthday."""
    half_year_shift: bool = False
    """With `nearest`: moves half of each age's counts one age down, to age last birthday."""
    exit_day_exposed: bool = False
    """Whether a spell runs to the end of its exit day, rather than to its start."""
    max_faulty: Annotated[float, Field(ge=0, le=1)] = 0.05
    """The share of faulty rows past which the run stops."""
    standard: Source | None = None
    """A finished table, for actual over expected deaths."""
    age_band: Annotated[int, Field(ge=1, le=130)] = 5
    """The width of the age bands of actual over expected."""

    @model_validator(mode="after")
    def _settings_fit_together(self) -> Self:
        if self.half_year_shift and self.age_basis != "nearest":
            raise ValueError("`half_year_shift` goes with `age_basis: nearest`")
        if self.exit_day_exposed and self.format == "iess":
            raise ValueError("`exit_day_exposed` is for spells: `format: iess` has no exit days")
        return self
