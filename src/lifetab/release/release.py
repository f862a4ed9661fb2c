"""A release in memory: what the report and the workbook are made from, and what users open."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from lifetab.errors import InputError
from lifetab.release.columns import TABLES
from lifetab.release.csv_files import read_csv
from lifetab.study.files import newest_release

FORMAT = 1


@dataclass(frozen=True, eq=False)
class Release(Mapping[str, pd.DataFrame]):
    """Its tables are `release.life_tables` or `release["life_tables"]`, and so on."""

    name: str
    version: int
    study: dict[str, Any] = field(repr=False)
    """The study with every default filled in."""
    provenance: dict[str, Any] = field(repr=False)
    tables: dict[str, pd.DataFrame] = field(repr=False)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def __len__(self) -> int:
        return len(self.tables)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in vars(self).get("tables", ()):
            raise AttributeError(f"this release has no table `{name}`")
        return self.tables[name]


def release_folder(path: str | os.PathLike[str]) -> Path:
    """The release at `path`, or the newest one if `path` is a study's folder of releases."""
    folder = Path(path)
    if (folder / "provenance.json").is_file():
        return folder
    if not re.fullmatch(r"v\d+", folder.name) and (newest := newest_release(folder)):
        return newest
    raise InputError(
        f"{folder}: not a release, since it has no provenance.json. Name a folder such as "
        "results/my-study/v1."
    )


def open_release(path: str | os.PathLike[str]) -> Release:
    """The release in the folder `path`, such as `results/hmd/v1`; or `results/hmd`, the newest."""
    folder = release_folder(path)
    try:
        provenance = json.loads((folder / "provenance.json").read_bytes())
        study = yaml.safe_load((folder / "study.yaml").read_bytes())
        name, version, written_in = (provenance[key] for key in ("study", "version", "format"))
    except (OSError, ValueError, KeyError, TypeError, yaml.YAMLError) as error:
        raise InputError(
            f"{folder}: its provenance.json or study.yaml cannot be read ({error}). "
            "Restore the release; `lifetab verify` says what is damaged."
        ) from None
    if written_in != FORMAT:
        raise InputError(
            f"{folder}: the release has format {written_in}, and this lifetab reads format "
            f"{FORMAT}. Upgrade lifetab."
        )
    files = {name: folder / f"{name}.csv" for name in TABLES}
    tables = {name: read_csv(file, TABLES[name]) for name, file in files.items() if file.is_file()}
    return Release(name, version, study, provenance, tables)
