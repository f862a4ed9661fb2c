"""The recommended forecast. docs/methods/recommended.md explains it."""

from lifetab.projection.recommended.model import fit_recommended

__all__ = ["fit_recommended"]
