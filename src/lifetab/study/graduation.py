"""The `graduation` section: one class for each method."""

from typing import Annotated, Literal

from pydantic import Field

from lifetab.study.section import Section


class NoGraduation(Section):
    method: Literal["none"]


class Whittaker(Section):
    method: Literal["whittaker"] = "whittaker"


Graduation = Annotated[Whittaker | NoGraduation, Field(discriminator="method")]
