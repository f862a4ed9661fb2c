"""datapackage.json: the tables, with a description and a unit for every column (Frictionless)."""

import re
from dataclasses import asdict
from pathlib import Path

from lifetab.release.columns import TABLES
from lifetab.release.provenance import Record, write_json
from lifetab.release.release import Release

DATAPACKAGE = "datapackage.json"


def write_datapackage(release: Release, outputs: list[Record], folder: Path) -> None:
    written = {output["path"]: output for output in outputs}
    package = {
        "profile": "tabular-data-package",
        "name": re.sub(r"[^a-z0-9._-]+", "-", release.name.lower()),
        "title": release.study["title"],
        "description": describe(release),
        "version": f"{release.version}.0.0",
        "sources": [_source(file) for file in release.provenance["raw"]],
        "resources": [_resource(name, written[f"{name}.csv"]) for name in release],
    }
    write_json(package, folder / DATAPACKAGE)


def describe(release: Release) -> str:
    simulated = " The data are simulated." if release.provenance["simulated"] else ""
    return f"Life tables of the study {release.name}, version {release.version}.{simulated}"


def _source(file: Record) -> Record:
    source = {"title": file["source"] or file["path"], "file": file["path"]}
    return source | {key: file[key] for key in ("sha256", "licence", "url") if file[key]}


def _resource(name: str, output: Record) -> Record:
    return {
        "profile": "tabular-data-resource",
        "name": name,
        "path": output["path"],
        "description": TABLES[name].description,
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "bytes": output["bytes"],
        "hash": f"sha256:{output['sha256']}",
        "dialect": {"delimiter": ",", "quoteChar": '"', "skipInitialSpace": False},
        "schema": {"fields": [*map(asdict, TABLES[name].columns)], "missingValues": [""]},
    }
