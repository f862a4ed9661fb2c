"""`lifetab explain`: one q, step by step."""

import tempfile
from pathlib import Path
from typing import Annotated

import typer

from lifetab.cores import use_one_thread


def explain(
    release: Annotated[Path, typer.Argument(help="Such as results/hmd/v1, or results/hmd.")],
    sex: Annotated[str, typer.Option(help="female, male or total.")],
    year: Annotated[int, typer.Option(help="An observed or a projected year.")],
    age: Annotated[int, typer.Option(help="Any age within the row.")],
    population: Annotated[str | None, typer.Option(help="If the release has several.")] = None,
    data_dir: Annotated[Path, typer.Option(help="Where the raw files are.")] = Path("data"),
) -> None:
    """Work one q out again from the raw files, and show each step with its numbers."""
    use_one_thread()
    from lifetab.audit import explain as explaining
    from lifetab.audit.verify import intact

    with tempfile.TemporaryDirectory(prefix="lifetab-") as scratch:
        found = explaining.explain(
            intact(release), data_dir, Path(scratch), population, sex, year, age
        )
    print(*found.text(), sep="\n")
    if found.failed:
        raise typer.Exit(1)
