"""The `closure` and `life_table` sections."""

from typing import Annotated, Literal

from pydantic import Field

from lifetab.study.section import Age, Section


class Kannisto(Section):
    method: Literal["kannisto"] = "kannisto"
    to: Age = 110
    """The age at which the table's open group starts."""


class NoClosure(Section):
    method: Literal["none"]


Closure = Annotated[Kannisto | NoClosure, Field(discriminator="method")]


class LifeTableSettings(Section):
    convention: Literal[
        "hmd", "uniform", "coale_demeny", "constant_force", "greville", "reed_merrell"
    ] = "hmd"
    """How central rates become probabilities and person-years."""
    radix: Annotated[float, Field(gt=0)] = 100_000.0
    """Survivors at the first age."""
    abridged: bool = False
    """Also publish tables in the groups 0, 1-4, 5-9, ..., read off the single ages."""
