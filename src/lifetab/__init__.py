"""Reproducible life tables, from raw deaths and population to audited releases."""

from lifetab.errors import InputError

__version__ = "1.0.0"
__all__ = ["InputError"]
