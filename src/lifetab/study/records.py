"""Individual records as a study's input."""

from typing import Literal

from lifetab.study.reading import Origin


class Records(Origin):
    format: Literal["table", "iess"] = "table"
    """`table` for spells, `iess` for one wide row a person with a column a month."""
