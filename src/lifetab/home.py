"""Where the workflow and the built-in studies live: in the wheel, or else in the checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
HOME = PACKAGE / "_home" if (PACKAGE / "_home" / "Snakefile").exists() else PACKAGE.parents[1]
SNAKEFILE = HOME / "Snakefile"
