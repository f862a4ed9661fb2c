"""Tries the drafted settings on the files, mends what can be mended, and writes the study."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import wrap
from typing import Any

import yaml

from lifetab.drafting.files import looked_at, roles
from lifetab.drafting.settings import Setting, settings
from lifetab.errors import InputError
from lifetab.findings import Columns
from lifetab.report.sections.common import some_of
from lifetab.stages import last_step
from lifetab.study.files import DataFolder
from lifetab.study.load import section_of
from lifetab.study.study import Study
from lifetab.texts.errors import in_language
from lifetab.texts.language import Language

CURED_BY_POOLING = ("pile_at_top_age", "rates_fall_with_age")
OPEN_AGES = (95, 90, 85, 80)
WIDTH, NAME = 96, "study"


@dataclass(frozen=True)
class Trial:
    cautions: dict[str, list[Columns]]
    """The serious warnings, by their code."""
    error: InputError | None = None

    @property
    def wants_pooling(self) -> bool:
        return any(code in self.cautions for code in CURED_BY_POOLING) or "`pool_from`" in str(
            self.error
        )


def drafted(paths: Sequence[Path], say: Language) -> tuple[str, str]:
    """The study's text, and what the user must still settle before it builds, if anything."""
    files, data_dir = [*map(looked_at, dict.fromkeys(paths))], _data_dir()
    found = roles(files)
    chosen = [*settings(found, data_dir, say)]
    if _tried(chosen, data_dir, "counts").wants_pooling:
        chosen = _pooled(chosen, data_dir, say)
    trial = _tried(chosen, data_dir, "fit")
    if trial.error and any(one.key == "projection" for one in chosen):
        why = say("draft.no_projection", why=in_language(trial.error, say.code))
        plain = [replace(x, why=why, used=False) if x.key == "projection" else x for x in chosen]
        if not (without := _tried(plain, data_dir, "fit")).error:
            chosen, trial = plain, without
    obstacle = say("draft.obstacle", why=in_language(trial.error, say.code)) if trial.error else ""
    unused = [x.path.name for x in files if not any(x in own for own in found.values())]
    notes = [say("draft.head"), obstacle, unused and say("draft.unused", files=say.listed(unused))]
    column = "message_es" if say.code == "es" else "message"
    for rows in trial.cautions.values():
        names = [*dict.fromkeys(row.get("population") or NAME for row in rows)]
        whose = "" if NAME in names else say("draft.whose", names=some_of(say, names, 4)) + " "
        notes.append(say("draft.caution", text=whose + rows[0][column]))
    head = "#\n".join("".join(_comment(note)) for note in notes if note)
    return head + "".join(_written(one, say) for one in chosen), obstacle


def _data_dir() -> Path:
    with suppress(OSError, yaml.YAMLError, LookupError, TypeError):
        return Path(
            yaml.safe_load(Path("config/config.yaml").read_bytes())["data_dir"]
        ).expanduser()
    return Path("data")


def _pooled(chosen: list[Setting], data_dir: Path, say: Language) -> list[Setting]:
    """With the oldest open group that cures the faults of the last ages, if one does."""
    place = next((i for i, x in enumerate(chosen) if x.key == "years"), len(chosen) - 1)
    for age in OPEN_AGES:
        pooled = [
            *chosen[:place],
            Setting("pool_from", age, say("draft.pool_from")),
            *chosen[place:],
        ]
        if not _tried(pooled, data_dir, "counts").wants_pooling:
            return pooled
    return chosen


def _tried(chosen: list[Setting], data_dir: Path, stage: str) -> Trial:
    """Up to that stage, or the last one before it."""
    try:
        study = section_of(Study, {"name": NAME} | {x.key: x.value for x in chosen if x.used})
        steps = {step.stage: step for step in last_step(study).lineage()}
        data = DataFolder(data_dir).knowing(study.origins().values())
        _, findings = steps.get(stage, steps["graduate"]).run_all(study, data)
    except InputError as error:
        return Trial({}, error)
    cautions: dict[str, list[Columns]] = {}
    for row in (row for own in findings.values() for row in own.tables["warnings"]):
        if row["severity"] != "note":
            cautions.setdefault(row["code"], []).append(row)
    return Trial(cautions)


def _written(setting: Setting, say: Language) -> str:
    value: Any = setting.value
    is_input = isinstance(value, dict) and "path" in value
    style = False if is_input or not isinstance(value, dict | list) else None
    lines = yaml.safe_dump(
        {setting.key: value},
        default_flow_style=style,
        sort_keys=False,
        allow_unicode="\\" not in repr(value),  # Unescaped, some characters do not read back.
        width=10**6,
    ).splitlines(keepends=True)
    # No space follows the mark, so that removing the mark alone leaves valid YAML.
    lines += [f"  #source: {say('draft.source')}\n"] * is_input
    body = "".join(line if setting.used else f"#{line}" for line in lines)
    return (
        "\n" * (bool(setting.why) or is_input or setting.key == "title")
        + "".join(_comment(setting.why))
        + body
    )


def _comment(text: str) -> Iterator[str]:
    """A file's name or title may hold what would end the comment, or what YAML refuses."""
    for paragraph in text.split("\n"):
        plain = re.sub(r"[\0-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", paragraph)
        yield from (
            f"# {line}\n"
            for line in wrap(plain, WIDTH, break_on_hyphens=False, break_long_words=False)
        )
