"""Turns the config into jobs."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata

from lifetab.errors import InputError, located
from lifetab.pipeline.build.config import Config, study_file
from lifetab.pipeline.build.job import SETTINGS, WHOLE, Job, chosen_settings
from lifetab.pipeline.build.raw import RawFile, raw_files
from lifetab.release.code import code_digest
from lifetab.study.files import DataFolder, builds_on, newest_release, patterns
from lifetab.study.load import load_study
from lifetab.study.study import Study

NUMERICAL_PACKAGES = ("numpy", "scipy", "pandas", "pyarrow", "statsmodels")


@dataclass
class Plan:
    """A study that cannot be planned is set aside with its error, and holds back no other."""

    config: Config
    releases: dict[str, Job] = field(default_factory=dict)
    """The last job of each study, from which all the others can be reached."""
    refused: dict[str, str] = field(default_factory=dict)
    jobs: dict[tuple[str, str, str], Job] = field(default_factory=dict)
    """By study, rule and part."""

    def __post_init__(self) -> None:
        for name in self.config.studies:
            self._add(name, ())

    def _add(self, name: str, dependants: tuple[str, ...]) -> None:
        if name in self.releases or name in self.refused:
            return
        try:
            study = load_study(self.config.studies.get(name) or study_file(name))
            release = self.releases[name] = self._lay_out(study, (*dependants, name))
        except InputError as error:
            self.refused[name] = str(error)
        else:
            _forget_if_superseded(release)

    def _lay_out(self, study: Study, chain: tuple[str, ...]) -> Job:
        def job(rule: str, population: str | None, *inputs: Job) -> Job:
            return self._job(rule, study, population, inputs, chain)

        counts = job("counts", None)
        done = [counts]
        for population in _parts(study):
            own = [job("graduate", population, counts)]
            if study.model:
                own.append(job("fit", population, counts, *own))
            if study.model or study.valuation:
                own.append(job("project", population, *own))
            if study.backtest:
                own.append(job("backtest", population, counts))
            done += own
        return job("release", None, job("tables", None, *done))

    def _job(
        self,
        rule: str,
        study: Study,
        population: str | None,
        inputs: tuple[Job, ...],
        chain: tuple[str, ...],
    ) -> Job:
        raw, upstream = self._files(study.only(SETTINGS[rule]), study, population, chain)
        settings = chosen_settings(study.model_dump(mode="json"), SETTINGS[rule])
        facts = [
            *(rule, study.name, population, settings, _software(rule)),
            [job.stamp for job in (*inputs, *upstream)],
            [(file.key, file.name, file.sha256) for file in raw],
        ]
        stamp = hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]
        rules = {rule, *(job.rule for one in inputs for job in one.lineage())}
        seen = study if rule == "release" else study.only([k for r in rules for k in SETTINGS[r]])
        part, after = _label(population, study), tuple(job.path for job in upstream)
        data = self._data(study)
        job = Job(rule, part, population, seen, settings, data, inputs, raw, after, stamp)
        self.jobs[study.name, rule, part] = job
        return job

    def _files(
        self, own: Study, study: Study, population: str | None, chain: tuple[str, ...]
    ) -> tuple[tuple[RawFile, ...], list[Job]]:
        """The raw files that these keys name, and the studies that must be built first."""
        raw, upstream = [], []
        populations = [population] if population else study.populations or [study.name]
        for key, origin in own.origins().items():
            paths = [path for name in populations for path in patterns(origin, name)]
            others = dict.fromkeys(filter(None, map(builds_on, paths)))
            for other in others:
                with located(f"`{key}` builds on the study `{other}`"):
                    if other in chain:
                        raise InputError("that study builds on this one. Break the circle.")
                    self._add(other, chain)
                    if other in self.refused:
                        raise InputError(self.refused[other])
                upstream.append(self.releases[other])
            if rest := [path for path in paths if not builds_on(path)]:
                plain = origin.model_copy(update={"path": rest}) if others else origin
                raw += raw_files(key, plain, populations, self._data(study))
        return tuple(raw), upstream

    def _data(self, study: Study) -> DataFolder:
        return self.config.data.knowing(study.origins().values())


def _parts(study: Study) -> list[str | None]:
    """A job costs a second to start, so only long work is split by population."""
    together = getattr(study.model, "across", None) == "populations" or any(
        getattr(model, "across", None) == "populations"
        for model in (study.backtest.models if study.backtest else ())
    )
    long = study.model or study.backtest
    return [*study.populations] if study.populations and long and not together else [None]


def _label(population: str | None, study: Study) -> str:
    """Safe in a path whatever the name, and distinct even where case is ignored."""
    if population is None or study.populations is None:
        return WHOLE
    letters = re.sub(r"[^A-Za-z0-9]+", "-", population).strip("-")[:30]
    return f"{study.populations.index(population) + 1}-{letters}"


@cache
def _software(rule: str) -> list[str]:
    """A change to the report reruns no model."""
    unused = ("cli",) if rule in ("tables", "release") else ("cli", "report", "release")
    return [code_digest(unused), *_package_versions()]


@cache
def _package_versions() -> list[str]:
    return [metadata.version(name) for name in NUMERICAL_PACKAGES]


def _forget_if_superseded(release: Job) -> None:
    """Releases are no outputs of Snakemake's, so it would not notice that one was moved away."""
    newest = newest_release(release.folder)
    named = newest.name if newest and (release.folder / "latest.json").is_file() else None
    if release.path.is_file() and release.path.read_text().strip() != named:
        release.path.unlink()
