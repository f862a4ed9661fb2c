"""The workflow's config: which studies to build, from which data, and where to."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from lifetab.errors import InputError
from lifetab.home import HOME
from lifetab.study.files import DataFolder

KEYS = ("data_dir", "results_dir", "studies")
SUFFIXES = (".yaml", ".yml")
STUDY_FOLDERS = (Path("config/studies"), HOME / "config" / "studies", Path())
NO_STORAGE = (
    "lifetab does not support Snakemake's storage plugins. Use folders of this machine or of a "
    "shared file system, and copy the releases afterwards."
)


@dataclass(frozen=True)
class Config:
    data: DataFolder
    studies: dict[str, Path]
    """Each study's file, by its name."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        if unknown := sorted(map(str, given.keys() - KEYS)):
            raise InputError(
                f"the config has an unknown key `{unknown[0]}`. Its keys are {', '.join(KEYS)}; "
                "a study's settings go in the study's own file, which `studies` names."
            )
        listed = given.get("studies") or []
        entries = listed if isinstance(listed, list | tuple) else str(listed).split(",")
        studies: dict[str, Path] = {}
        for path in (study_file(str(entry).strip()) for entry in entries if str(entry).strip()):
            if studies.setdefault(path.stem, path).resolve() != path.resolve():
                raise InputError(
                    f"{studies[path.stem]} and {path} would share the results of `{path.stem}`. "
                    "Rename one."
                )
        if not studies:
            raise InputError("the config names no study. Add a line such as `studies: [hmd]`.")
        for key in ("data_dir", "results_dir"):
            if re.match(r"\w+://", str(given.get(key))):
                raise InputError(f"`{key}` is an address: {NO_STORAGE}")
        data, results = (
            Path(str(given.get(key) or default)).expanduser()
            for key, default in (("data_dir", "data"), ("results_dir", "results"))
        )
        for path in (results, *map(Path, studies)):
            if not is_literal(path) or path.name in (".", ".."):
                raise InputError(
                    f"{path}: Snakemake cannot take braces, a <word> or line breaks. Rename it."
                )
        if results.is_file():
            raise InputError(f"{results}: a file, not a folder. Change `results_dir`.")
        return cls(DataFolder(data, results), studies)


def is_literal(path: Path) -> bool:
    """Whether Snakemake sees no wildcard and no path variable in it."""
    return not re.search(r"[{}\n]|<[a-z][a-z0-9_]*>", str(path))


def study_file(entry: str) -> Path:
    """A path stands for itself. A name is looked up in each of the folders in turn."""
    if entry.lower().endswith(SUFFIXES):
        return Path(entry).expanduser()
    places = [folder / f"{entry}{suffix}" for folder in STUDY_FOLDERS for suffix in SUFFIXES]
    return next((place for place in places if place.is_file()), places[0])
