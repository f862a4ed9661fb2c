"""The first stage: from a study's raw files to deaths and exposure."""

from pathlib import Path

from lifetab.counts import Counts
from lifetab.findings import Findings
from lifetab.study.files import DataFolder
from lifetab.study.study import Study


def prepare_counts(
    study: Study, data: DataFolder, findings: Findings, private: Path
) -> dict[str, dict[str, Counts]]:
    """Counts by population and sex. Lists of faulty records go in the folder `private`."""
    raise NotImplementedError
