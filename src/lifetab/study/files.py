"""Finds the raw files that a study names."""

import glob
from dataclasses import dataclass
from pathlib import Path

from lifetab.errors import InputError
from lifetab.home import HOME
from lifetab.study.reading import Origin

BUILTIN = "builtin:"
HMD_CURE = (
    "Download it from https://www.mortality.org (a free account is needed; choose the country, "
    "then the period data of the same name) and save it at that path."
)


def patterns(origin: Origin, population: str) -> list[str]:
    paths = [origin.path] if isinstance(origin.path, str) else origin.path
    return [path.replace("{population}", population) for path in paths]


@dataclass(frozen=True)
class DataFolder:
    root: Path

    def place(self, pattern: str) -> Path:
        if pattern.startswith(BUILTIN):
            return HOME / "data" / "builtin" / pattern.removeprefix(BUILTIN)
        return self.root / Path(pattern).expanduser()

    def matches(self, pattern: str) -> list[Path]:
        """A file of that very name comes first, since names may hold brackets."""
        if (path := self.place(pattern)).is_file():
            return [path]
        root = self.place(BUILTIN) if pattern.startswith(BUILTIN) else self.root
        wanted = str(Path(pattern.removeprefix(BUILTIN)).expanduser())
        found = (root / name for name in glob.glob(wanted, root_dir=root, recursive=True))  # noqa: PTH207
        return sorted(path for path in found if path.is_file() and path.name[:2] != "~$")

    def files(self, origin: Origin, population: str) -> list[Path]:
        """The input's files for one population, each once. A missing one is an InputError."""
        found: dict[Path, Path] = {}
        for pattern in patterns(origin, population):
            if not (matches := self.matches(pattern)):
                raise InputError(f"{self.place(pattern)}: no such file. {_cure(origin)}")
            found |= {path.resolve(): path for path in matches}
        return list(found.values())


def _cure(origin: Origin) -> str:
    if getattr(origin, "format", None) == "hmd":
        return HMD_CURE
    where = f" It comes from {origin.source}." if origin.source else ""
    return f"Put the file there, or correct `path` in the study or `data_dir` in the config.{where}"
