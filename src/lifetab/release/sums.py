"""`SHA256SUMS`, as `sha256sum -c` reads it. Its own hash is the release's digest."""

import hashlib
import re
from pathlib import Path

SUMS = "SHA256SUMS"


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_of(release: Path) -> str:
    return sha256_of(release / SUMS)


def files_in(folder: Path) -> dict[str, Path]:
    """Whatever is not a real folder, at any depth, by its name in the release."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return dict(sorted((path.relative_to(folder).as_posix(), path) for path in paths))


def write_sums(folder: Path) -> None:
    lines = (f"{sha256_of(path)}  {name}\n" for name, path in files_in(folder).items())
    (folder / SUMS).write_bytes("".join(lines).encode())


def read_sums(release: Path) -> dict[str, str]:
    lines = (release / SUMS).read_bytes().decode().split("\n")
    return {line[66:]: line[:64] for line in lines if line}


def hash_faults(folder: Path, *, allow_added: bool = False) -> list[str]:
    """Only files found in the folder are opened, so no line can lead outside it."""
    files = files_in(folder)
    if not is_plain(files.pop(SUMS, None)):
        return [f"{SUMS}: missing."]
    faults, listed = [], set()
    lines = (folder / SUMS).read_bytes().decode(errors="replace").removesuffix("\n").split("\n")
    for number, line in enumerate(lines, 1):
        if not (parts := re.fullmatch(r"([0-9a-f]{64})  ([^\r]+)", line)) or parts[2] in listed:
            faults.append(f"{SUMS}, line {number}: not a hash and the name of a further file.")
            continue
        sha256, name = parts.groups()
        listed.add(name)
        if name not in files:
            faults.append(f"{name}: missing, though {SUMS} lists it.")
        elif not is_plain(files[name]):
            faults.append(f"{name}: a link or a device, where {SUMS} lists a file.")
        elif sha256_of(files[name]) != sha256:
            faults.append(f"{name}: changed; its hash is not the one in {SUMS}.")
    added = () if allow_added else (name for name in files if name not in listed)
    return [*faults, *(f"{name}: added; {SUMS} does not list it." for name in added)]


def is_plain(path: Path | None) -> bool:
    return path is not None and path.is_file() and not path.is_symlink()
