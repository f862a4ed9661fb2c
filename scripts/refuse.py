"""Logs why a study could not be planned, and fails."""

import sys
from pathlib import Path
from typing import Any

snakemake: Any
Path(snakemake.log[0]).write_text(f"{snakemake.params.reason}\n", encoding="utf-8")  # noqa: F821
sys.exit(2)
