"""What a stage has to say beside its main result: warnings, diagnostics and small tables."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, Self

Columns = dict[str, Any]
"""Rows of a table, by column. A scalar stands for every row."""


@dataclass(frozen=True)
class Notice:
    """A warning for the reader of a release, in both of the report's languages."""

    code: str
    en: str
    es: str


@dataclass(frozen=True)
class Findings:
    """Collects rows for the release's tables, each labelled with where it was found."""

    tables: dict[str, list[Columns]] = field(default_factory=lambda: defaultdict(list))
    labels: Columns = field(default_factory=dict)

    def about(self, **labels: Any) -> Self:
        """A view on the same tables that adds `labels` (population, sex, stage) to each row."""
        return type(self)(self.tables, self.labels | labels)

    def add(self, table: str, **columns: Any) -> None:
        self.tables[table].append(self.labels | columns)

    def measure(self, name: Any, value: Any, year: Any = None) -> None:
        self.add("diagnostics", name=name, value=value, year=year)

    def warn(self, *notices: Notice) -> None:
        for notice in notices:
            self.add("warnings", code=notice.code, message=notice.en, message_es=notice.es)
