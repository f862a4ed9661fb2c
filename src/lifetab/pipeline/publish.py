"""The last stage: writes a study's tables as a numbered release."""

import hashlib
import json
from pathlib import Path

import yaml

from lifetab import __version__
from lifetab.pipeline.build.job import Job
from lifetab.pipeline.build.results import summary_of, value_of
from lifetab.release.code import code_digest
from lifetab.release.csv_files import write_csv
from lifetab.release.release import FORMAT, Release
from lifetab.study.files import newest_release


def publish(job: Job) -> Path:
    newest = newest_release(job.folder)
    version = int(newest.name[1:]) + 1 if newest else 1
    raw = {file.name: file for one in job.inputs[0].lineage() for file in summary_of(one)[0]}
    provenance = {
        "format": FORMAT,
        "study": job.study.name,
        "version": version,
        "simulated": job.study.simulated,
        "code": {"version": __version__, "digest": code_digest()},
        "raw": [
            {"path": name, "sha256": file.sha256}
            | file.origin.model_dump(include={"source", "licence", "url"})
            for name, file in raw.items()
        ],
    }
    study = job.study.model_dump(mode="json", exclude_none=True)
    release = Release(job.study.name, version, study, provenance, value_of(job.inputs[0]))
    folder = job.folder / "work" / "staging"
    folder.mkdir(exist_ok=True)
    for name, table in release.items():
        write_csv(table, folder / f"{name}.csv")
    release.life_tables.to_parquet(folder / "life_tables.parquet", index=False)
    (folder / "study.yaml").write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")
    (folder / "provenance.json").write_text(json.dumps(provenance, indent=2), encoding="utf-8")
    sums = [f"{hashlib.sha256(p.read_bytes()).hexdigest()}  {p.name}\n" for p in folder.iterdir()]
    (folder / "SHA256SUMS").write_text("".join(sums))
    return folder.rename(job.folder / f"v{version}")
