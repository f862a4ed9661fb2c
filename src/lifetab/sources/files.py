"""Reads any input file: picks it from its archive, and hands it to the reader for its kind."""

from fnmatch import fnmatch
from pathlib import Path, PurePosixPath

from lifetab.errors import InputError
from lifetab.sources.hmd import choose_members
from lifetab.sources.names import LIFE_TABLE, quantities_in
from lifetab.sources.reading import Reading
from lifetab.sources.sheets import load_sheets
from lifetab.sources.table import read_table
from lifetab.sources.text import File, unpack
from lifetab.study.reading import ReadOptions

_DEFAULTS = ReadOptions()
_DOCUMENTS = (".pdf", ".doc", ".docx", ".html", ".htm", ".md", ".png", ".jpg", ".json")


def read(
    path: Path | str,
    options: ReadOptions = _DEFAULTS,
    *,
    population: str | None = None,
    quantity: str | None = None,
) -> Reading:
    """The file as understood.

    `quantity` keeps that quantity alone, and names numbers that the file does not; "rates" keeps
    every column of a life table. `population` picks the file in a zip, and the state if it is
    one's name; it does not filter the table's column of populations.
    """
    file = choose_file(Path(path), options, population, quantity)
    wanted = LIFE_TABLE if quantity == "rates" else (quantity,) if quantity else ()
    reading = read_table(load_sheets(file, options), options, population, wanted)
    if wanted:
        _keep_wanted(reading, wanted, file.name)
    reading.assumed = list(dict.fromkeys(reading.assumed))
    reading.notices = list(dict.fromkeys(reading.notices))
    return reading


def choose_file(
    path: Path, options: ReadOptions, population: str | None = None, quantity: str | None = None
) -> File:
    files = everything = unpack(path)
    if options.member:
        pattern = options.member.replace("{population}", population or "*").lower()
        files = [
            file
            for file in files
            if any(fnmatch(file.member.lower(), start + pattern) for start in ("", "*/"))
        ]
    if len(files) > 1:
        files = [file for file in files if not _is_document(file)] or files
        files = choose_members(files, population, quantity)
        files = [file for file in files if quantity in quantities_in(file.member)] or files
    if len(files) == 1:
        return files[0]
    problem = f"holds {len(files)} files" if files else f'holds no file "{options.member}"'
    members = [file.member or path.name for file in files or everything]
    raise InputError(f"{path}: {problem}. Set `member` to one of: {', '.join(members[:20])}.")


def _is_document(file: File) -> bool:
    member = PurePosixPath(file.member.lower())
    explains = ("readme", "leeme", "catalog", "diccionario", "metadato", "nota", "modelo_entidad")
    return member.suffix in _DOCUMENTS or any(part.startswith(explains) for part in member.parts)


def _keep_wanted(reading: Reading, wanted: tuple[str, ...], name: str) -> None:
    table = reading.table[reading.table["quantity"].isin(wanted)].reset_index(drop=True)
    if table.empty:
        held = ", ".join(reading.table["quantity"].unique())
        raise InputError(f"{name}: holds {held}, not {wanted[0]}. Check that it is the right file.")
    if "age" not in table and wanted[0] in ("deaths", "exposure", "population", *LIFE_TABLE[:1]):
        raise InputError(
            f"{name}: has no ages, and a life table needs them. Download the table by age, "
            "or name the column of ages with `columns: {age: its heading}`."
        )
    if "basis" in table and "cohort" in set(table["basis"]) and table["basis"].nunique() > 1:
        raise InputError(
            f"{name}: holds both period and cohort tables. Choose with `where: {{basis: observed}}`"
            f"; the file has {', '.join(table['basis'].unique())}."
        )
    reading.table = table
    reading.filtered = {key: total for key, total in reading.filtered.items() if key[0] in wanted}
