"""`lifetab reproduce`: whether a release follows from its raw files."""

import shlex
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lifetab import __version__
from lifetab.cores import use_one_thread
from lifetab.errors import InputError

if TYPE_CHECKING:
    from lifetab.audit.reproduce import Outcome


def reproduce(
    release: Annotated[Path, typer.Argument(help="Such as results/hmd/v1, or results/hmd.")],
    data_dir: Annotated[Path, typer.Option(help="Where the raw files are.")] = Path("data"),
    from_counts: Annotated[
        bool, typer.Option("--from-counts", help="Start from the release's own counts.")
    ] = False,
    output: Annotated[Path | None, typer.Option(help="A new folder for the rebuilt copy.")] = None,
    software: Annotated[
        str | None,
        typer.Option(
            help="Install the release's own lifetab from this git address, clone or wheel.",
            metavar="SOURCE",
        ),
    ] = None,
) -> None:
    """Rebuild a release from its own study, and say if it is identical, equal or different."""
    use_one_thread()
    from lifetab.audit import reproduce as rebuilding
    from lifetab.audit.software import run_recorded
    from lifetab.audit.verify import intact
    from lifetab.release.provenance import read_provenance

    if output and (from_counts or output.exists()):
        raise InputError("--output: name a folder that does not exist, and omit --from-counts.")
    recorded = read_provenance(folder := intact(release))
    words = ["reproduce", str(folder.absolute()), f"--data-dir={data_dir}"]
    words += ["--from-counts"] * from_counts + [f"--output={output}"] * bool(output)
    if software is not None:
        raise typer.Exit(run_recorded(folder, software, words, partial(print, flush=True)))
    for line in _software(recorded, shlex.join(["lifetab", *words])):
        print(line, flush=True)
    with tempfile.TemporaryDirectory(prefix="lifetab-") as scratch:
        outcome = rebuilding.reproduce(folder, data_dir, Path(scratch), from_counts=from_counts)
        if output and (rebuilt := Path(scratch, "release")).is_dir():
            shutil.copytree(rebuilt, output)
    print(f"{folder}: {outcome.verdict}", *_details(outcome, folder, from_counts), sep="\n")
    if outcome.verdict == rebuilding.DIFFERENT:
        for line in _blame(recorded) if outcome.first_stage != "raw files" else ():
            print(line)
        raise typer.Exit(1)


def _software(recorded: dict[str, Any], again: str) -> Iterator[str]:
    from lifetab.release.changes import software_changes
    from lifetab.release.provenance import software

    if not (differing := software_changes(recorded, software())):
        return
    yield "The installed software is not the release's:"
    yield from (f"  {x['name']}: built with {x['before']}, now {x['after']}" for x in differing)
    yield "To install what ran and reproduce with that, name lifetab's git address or a clone:"
    yield f"  {again} --software SOURCE"


def _blame(recorded: dict[str, Any]) -> Iterator[str]:
    """Only the release's own software can tell a changed method from a changed number."""
    from lifetab.release.changes import software_changes
    from lifetab.release.provenance import software

    if (version := recorded["code"]["version"]) != __version__:
        yield (
            f"The version is the likely cause: lifetab {version} built the release, this is "
            f"{__version__}, and methods change between versions."
        )
    if software_changes(recorded, software()):
        yield "Other software ran, so this does not show a fault in the release. Use --software."


def _details(outcome: "Outcome", folder: Path, from_counts: bool) -> Iterator[str]:
    from lifetab.release.identity import TOLERANCE
    from lifetab.release.sums import digest_of
    from lifetab.release.wording import describe_effects

    if outcome.first_stage:
        yield f"The first stage that differs: {outcome.first_stage}"
        yield from (f"  {line}" for line in (*outcome.causes, *describe_effects(outcome.effects)))
    elif outcome.other_bytes or from_counts:
        yield f"Largest relative difference: {outcome.largest_gap:.1g} (tolerance {TOLERANCE:g})"
    else:
        yield f"Digest: {digest_of(folder)}"
    if names := dict.fromkeys(name.partition("/")[0] for name in outcome.other_bytes):
        yield f"Not the same bytes: {', '.join(names)}"
    if from_counts:
        yield "Rebuilt from the release's counts, so the step from the raw files was not checked."
