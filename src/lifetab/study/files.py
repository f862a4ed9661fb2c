"""Finds the raw files that a study names."""

import glob
import re
from dataclasses import dataclass
from pathlib import Path

from lifetab.errors import InputError
from lifetab.home import HOME
from lifetab.study.reading import Origin

BUILTIN = "builtin:"
RELEASE = "release:"
HMD_CURE = (
    "Download it from https://www.mortality.org (a free account is needed; choose the country, "
    "then the period data of the same name) and save it at that path."
)


def patterns(origin: Origin, population: str) -> list[str]:
    paths = [origin.path] if isinstance(origin.path, str) else origin.path
    return [path.replace("{population}", population) for path in paths]


def newest_release(folder: Path) -> Path | None:
    """Of a study's `v1`, `v2`, ... The folders decide: `latest.json` is written after them."""
    versions = [path for path in folder.glob("v*") if re.fullmatch(r"v[1-9]\d*", path.name)]
    return max(versions, key=lambda path: int(path.name[1:]), default=None)


def builds_on(pattern: str) -> str | None:
    """The study whose newest release holds the file. `release:a/v2/...` is pinned, so has none."""
    found = re.fullmatch(rf"{RELEASE}([^/]+)/(?!v\d+/).+", pattern)
    return found[1] if found else None


@dataclass(frozen=True)
class DataFolder:
    root: Path
    results: Path = Path("results")

    @property
    def _roots(self) -> dict[str, Path]:
        return {BUILTIN: HOME / "data" / "builtin", RELEASE: self.results, "": self.root}

    def _split(self, pattern: str) -> tuple[Path, Path]:
        prefix = next(prefix for prefix in self._roots if pattern.startswith(prefix))
        root, rest = self._roots[prefix], pattern.removeprefix(prefix)
        if study := builds_on(pattern):
            newest = newest_release(root / study) or root / study / "v1"
            return newest, Path(rest.removeprefix(f"{study}/"))
        return root, Path(rest).expanduser() if rest.startswith("~/") else Path(rest)

    def place(self, pattern: str) -> Path:
        return Path(*self._split(pattern))

    def name(self, path: Path) -> str:
        """The file as a study would name it, without any folder of this machine."""
        innermost = sorted(self._roots.items(), key=lambda item: -len(item[1].absolute().parts))
        for prefix, root in innermost:
            if path.absolute().is_relative_to(root.absolute()):
                return prefix + path.absolute().relative_to(root.absolute()).as_posix()
        return path.name

    def matches(self, pattern: str) -> list[Path]:
        """A file of that very name comes first, since names may hold brackets."""
        root, wanted = self._split(pattern)
        if (root / wanted).is_file():
            return [root / wanted]
        found = (root / name for name in glob.glob(str(wanted), root_dir=root, recursive=True))  # noqa: PTH207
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
