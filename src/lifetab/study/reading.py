"""Where an input file is, and the settings that settle what the file itself leaves open."""

from typing import Annotated, Literal

from pydantic import Field

from lifetab.study.section import Section, Sex, Year


class ReadOptions(Section):
    format: Literal["hmd", "inegi", "conapo", "inec", "table"] | None = None
    """The file's layout. Left out, it is recognised from the content."""
    columns: dict[str, str] = Field(default_factory=dict)
    """Our name for a column, then the file's: `{deaths: n_muertes}`."""
    year: Year | None = None
    """The year, for a file that does not state one."""
    sex: Sex | None = None
    """The sex, for a file that does not state one."""


class Origin(Section):
    path: Annotated[str, Field(min_length=1)] | Annotated[list[str], Field(min_length=1)]
    """A file, a glob or a list of them, from `data_dir`. `{population}` is filled in."""
    source: str | None = None
    """Who published the data. Copied to the provenance."""
    licence: str | None = None
    """The terms of use. Copied to the provenance."""
    url: str | None = None
    """Where to download the file if it is missing. `{population}` is filled in."""
    sha256: Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")] | None = None
    """The file's hash. Any other content is refused."""


class Source(ReadOptions, Origin):
    """An input file of counts or rates."""
