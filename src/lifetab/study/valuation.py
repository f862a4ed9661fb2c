"""The `valuation` section."""

from lifetab.study.section import Section


class Valuation(Section):
    interest: float
    """The effective yearly rate: 0.05 is 5%."""
