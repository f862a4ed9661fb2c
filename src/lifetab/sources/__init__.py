"""Agency files to tidy counts."""

from lifetab.sources.files import read
from lifetab.sources.reading import Reading

__all__ = ["Reading", "read"]
