"""Reproducible life tables, from raw deaths and population to audited releases."""

from typing import TYPE_CHECKING, Any

from lifetab.errors import InputError

if TYPE_CHECKING:
    from lifetab.release.release import open_release

__version__ = "1.0.0"
__all__ = ["InputError", "open_release"]


def __getattr__(name: str) -> Any:
    # Snakemake imports this package to plan a build, which should not wait for pandas.
    if name == "open_release":
        from lifetab.release.release import open_release

        return open_release
    raise AttributeError(f"module 'lifetab' has no attribute {name!r}")
