"""ro-crate-metadata.json: the build as a Workflow Run RO-Crate."""

import json
from pathlib import Path
from urllib.parse import quote

from lifetab.release.datapackage import describe
from lifetab.release.provenance import Record, write_json
from lifetab.release.release import Release
from lifetab.release.sums import files_in, sha256_of

CRATE = "ro-crate-metadata.json"
WORKFLOW = "workflow.smk"
SNAKEMAKE = "https://w3id.org/workflowhub/workflow-ro-crate#snakemake"
RO_CRATE = "https://w3id.org/ro/crate/1.1"
WORKFLOW_CRATE = "https://w3id.org/workflowhub/workflow-ro-crate/1.0"
PROFILES = {
    "https://w3id.org/ro/wfrun/process/0.5": "Process Run Crate",
    "https://w3id.org/ro/wfrun/workflow/0.5": "Workflow Run Crate",
    WORKFLOW_CRATE: "Workflow RO-Crate",
}
NO_DATE = "1970-01-01"
"""The standard demands a date, and a release must be the same bytes whenever it is built."""

MEDIA = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".json": "application/json",
    ".parquet": "application/vnd.apache.parquet",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".xml": "application/xml",
    ".yaml": "application/yaml",
}


def write_crate(release: Release, folder: Path) -> None:
    provenance = release.provenance
    files = {name: _file(name, path) for name, path in files_in(folder).items()}
    files[WORKFLOW] |= {
        "@type": ["File", "SoftwareSourceCode", "ComputationalWorkflow"],
        "programmingLanguage": {"@id": SNAKEMAKE},
        "version": provenance["code"]["version"],
    }
    raw = [_raw(number, file) for number, file in enumerate(provenance["raw"], 1)]
    given = [files[name] for name in ("study.yaml", "requirements.lock")]
    made = [file for file in files.values() if file not in (*given, files[WORKFLOW])]
    graph = [
        {
            "@id": CRATE,
            "@type": "CreativeWork",
            "about": {"@id": "./"},
            "conformsTo": [{"@id": RO_CRATE}, {"@id": WORKFLOW_CRATE}],
        },
        {
            "@id": "./",
            "@type": "Dataset",
            "name": release.study["title"],
            "description": f"{describe(release)} A release holds no date: {NO_DATE} stands in.",
            "datePublished": NO_DATE,
            "version": release.version,
            "license": {"@id": "#terms"},
            "conformsTo": [{"@id": profile} for profile in PROFILES],
            "mainEntity": {"@id": WORKFLOW},
            "mentions": {"@id": "#build"},
            "hasPart": _links([*files.values()]),
        },
        {
            "@id": "#build",
            "@type": "CreateAction",
            "name": f"The build of {release.name}",
            "instrument": {"@id": WORKFLOW},
            "object": _links([*given, *raw]),
            "result": _links(made),
            "actionStatus": "http://schema.org/CompletedActionStatus",
        },
        {
            "@id": "#terms",
            "@type": "CreativeWork",
            "name": "The terms of the raw files",
            "description": "Each raw file has its licence, where the study states one.",
        },
        {
            "@id": SNAKEMAKE,
            "@type": "ComputerLanguage",
            "name": "Snakemake",
            "url": {"@id": "https://snakemake.readthedocs.io"},
            "version": provenance["packages"]["snakemake"],
        },
        *({"@id": key, "@type": "CreativeWork", "name": name} for key, name in PROFILES.items()),
        *files.values(),
        *raw,
    ]
    context = [f"{RO_CRATE}/context", {"sha256": "https://w3id.org/ro/terms/workflow-run#sha256"}]
    write_json({"@context": context, "@graph": graph}, folder / CRATE)


def crate_hashes(folder: Path) -> dict[str, str]:
    graph = json.loads((folder / CRATE).read_bytes())["@graph"]
    return {entity["name"]: entity["sha256"] for entity in graph if "File" in entity["@type"]}


def _file(name: str, path: Path) -> Record:
    return {
        "@id": quote(name),
        "@type": "File",
        "name": name,
        "encodingFormat": MEDIA.get(path.suffix, "text/plain"),
        "contentSize": str(path.stat().st_size),
        "sha256": sha256_of(path),
    }


def _raw(number: int, file: Record) -> Record:
    """Not a `File`, which would have to be inside the release."""
    facts = {"description": file["source"], "license": file["licence"], "url": file["url"]}
    entity = {"@id": f"#raw-{number}", "@type": "CreativeWork", "name": file["path"]}
    return entity | {"sha256": file["sha256"]} | {key: fact for key, fact in facts.items() if fact}


def _links(entities: list[Record]) -> list[Record]:
    return [{"@id": entity["@id"]} for entity in entities]
