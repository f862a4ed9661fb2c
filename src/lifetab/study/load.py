"""Reads a study file, and turns what is wrong with it into a message with its line."""

import difflib
import re
import typing
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ValidationError

from lifetab.errors import InputError
from lifetab.study.study import S, Study

MAX_BYTES = 1_000_000
MAX_VALUES = 100_000
_SPACES = " \xa0\u2007\u202f"
_LAYOUT_SPACES = re.compile(
    rf"(?m)(?<![^\n:,{{\[-])[{_SPACES}]+|(?<![{_SPACES}])[{_SPACES}]+(?=[#:,}}\]]|\r?$)"
)
TOO_SHORT = "a value is missing. A span has both its ends, even if equal: [2020, 2020]"
FILES = ("deaths", "exposure", "population", "births", "records", "rates", "reference")
MAIN_KEYS = {
    **dict.fromkeys((*FILES, "standard", "scale", "portfolio"), "path"),
    "projection": "to",
    "valuation": "interest",
}
"""The key that is meant when a section is given as a bare value."""
Locator = Callable[[tuple[Any, ...]], tuple[int, str]]
"""From the path of a faulty value to its line, and its place in words."""


def load_study(path: Path, name: str | None = None) -> Study:
    """The study in `path`. Its name is the file's stem unless given."""
    given, place_of = study_keys(path)
    return section_of(Study, given | {"name": name or path.stem}, place_of)


def study_keys(path: Path) -> tuple[dict[str, Any], Locator]:
    """What the file says, before it is checked."""
    # Web pages and word processors put no-break spaces where YAML needs plain ones.
    text = _LAYOUT_SPACES.sub(lambda found: " " * len(found[0]), _text(path))
    try:
        root = yaml.compose(text, _Loader)
        _check_keys(root, path)
        given = yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        if alias := re.search(r"undefined alias '(.*?)'", str(error)):
            raise InputError(
                f"{place}: `*{alias[1]}` repeats a section marked `&{alias[1]}`, and there is none "
                "above. Write the section out here, or remove the key."
            ) from None
        raise InputError(
            f"{place}: this is not valid YAML. Start the keys of a section in the same column, "
            "with spaces, close every bracket, and put quotes around text that holds a colon, a "
            "comma or a brace."
        ) from None
    if not isinstance(given, dict):
        raise InputError(f"{path}: a study is a list of `key: value` lines. See docs/study.md.")
    if "name" in given:
        raise InputError(f"{path}: a study's name is its file's. Write `title` for a heading.")
    return given, partial(_locate, root, path)


def section_of(kind: type[S], given: dict[str, Any], place_of: Locator | None = None) -> S:
    """Without a file to point into, a fault is placed by its key."""
    place_of = place_of or partial(key_in, given)
    try:
        return kind.model_validate(given)
    except ValidationError as error:
        problems: dict[tuple[int, str], str] = {}
        for problem in sorted(error.errors(), key=lambda p: -len(p["loc"])):
            line, place = place_of(problem["loc"])
            problems.setdefault((line, place), f"{place}: {_explain(problem)}.")
        raise InputError("\n".join(text for _, text in sorted(problems.items()))) from None


class _Loader(yaml.SafeLoader):
    """YAML 1.1 reads NO, Norway's code, as false, and 024 as twenty. Here they stay text."""

    def boolean(self, node: yaml.ScalarNode) -> bool | str:
        word = node.value.lower()
        return word == "true" if word in ("true", "false") else node.value

    def integer(self, node: yaml.ScalarNode) -> int | str:
        return int(node.value) if re.fullmatch(r"-?(0|[1-9][\d_]*)", node.value) else node.value


_Loader.add_constructor("tag:yaml.org,2002:bool", _Loader.boolean)
_Loader.add_constructor("tag:yaml.org,2002:int", _Loader.integer)


def _text(path: Path) -> str:
    if not path.is_file():
        raise InputError(f"{path}: no such study file. Check its name, or give its path.")
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: too large for a study file (over {MAX_BYTES:,} bytes).")
    raw = path.read_bytes()
    try:
        return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace")


def _check_keys(root: yaml.Node | None, path: Path) -> None:
    """YAML keeps the last of two equal keys in silence, and aliases can multiply without end."""
    pending, size = [root], 0
    for node in pending:
        if len(pending) > MAX_VALUES or size > MAX_BYTES:
            raise InputError(
                f"{path}: more than {MAX_VALUES:,} values, or {MAX_BYTES:,} letters. Remove the "
                "aliases."
            )
        if isinstance(node, yaml.ScalarNode):
            size += len(node.value)
        elif isinstance(node, yaml.SequenceNode):
            pending += node.value
        elif isinstance(node, yaml.MappingNode):
            seen = set()
            for key, value in node.value:
                if not isinstance(key, yaml.ScalarNode):
                    raise InputError(
                        f"{path}, line {node.start_mark.line + 1}: a key must be a plain name, "
                        "not a list, a section or an alias of one. Put quotes around text that "
                        "holds a brace."
                    )
                if key.value in seen:
                    raise InputError(
                        f"{path}, line {key.start_mark.line + 1}: `{key.value}` is given twice. "
                        "Keep one."
                    )
                if node is root and value.value == "" and not value.style:
                    raise InputError(
                        f"{path}, line {key.start_mark.line + 1}: `{key.value}` has no value. Give "
                        "it one, write {} for a section's defaults, or remove the line."
                    )
                seen.add(key.value)
                pending += [key, value]


def _locate(node: yaml.Node | None, path: Path, steps: tuple[Any, ...]) -> tuple[int, str]:
    """Pydantic's path also holds type names, which the file lacks."""
    line, keys = 0, []
    for step in steps:
        if isinstance(node, yaml.SequenceNode) and isinstance(step, int) and step < len(node.value):
            node = node.value[step]
            line = node.start_mark.line
        elif isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                if key.value == step:
                    line, node = key.start_mark.line, value
                    keys.append(step)
    return line + 1, f"{path}, line {line + 1}, `{'.'.join(keys)}`" if keys else f"{path}"


def key_in(given: Any, steps: tuple[Any, ...]) -> tuple[int, str]:
    keys = []
    for step in steps:
        if isinstance(given, dict) and step in given:
            keys.append(step)
            given = given[step]
        elif isinstance(given, list) and step in range(len(given)):
            given = given[step]
    return 0, f"`{'.'.join(map(str, keys))}`" if keys else "the study"


def _explain(problem: Any) -> str:
    kind, last = problem["type"], problem["loc"][-1] if problem["loc"] else ""
    if kind in ("extra_forbidden", "invalid_key") and str(last).isdigit():
        return "a comma ends a value. Write decimals with a point, and no commas in thousands"
    if kind == "extra_forbidden":
        return (
            f"unknown key. {_suggest(str(last), problem['loc'][0] if problem['loc'][1:] else '')}"
        )
    if kind == "missing":
        return f"`{last}` is missing" if isinstance(last, str) else TOO_SHORT
    if kind == "union_tag_invalid":
        context = problem["ctx"]
        return f"there is no method '{context['tag']}'. Choose from {context['expected_tags']}"
    if kind == "union_tag_not_found":
        return "name a method, as in {method: ...}"
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    if kind in ("model_type", "model_attributes_type", "dict_type"):
        given = f"{problem['input']!r:.60}"
        wanted = f"{MAIN_KEYS[last]}: {given}" if last in MAIN_KEYS else "key: value, ..."
        return f"write this as {{{wanted}}}, not as {given}"
    if kind == "too_long" and problem["ctx"]["field_type"] == "Tuple":
        return f"give {problem['ctx']['max_length']} values; of a span, only its first and its last"
    if kind == "tuple_type" and isinstance(problem["input"], int):
        return TOO_SHORT
    if kind == "tuple_type":
        return f"write this in brackets, as in [{problem['input']!s:.60}]".replace("-", ", ")
    if kind == "list_type":
        return (
            f"write a list in brackets, with commas between its items: [{problem['input']!s:.60}]"
        )
    if kind == "float_parsing":
        return f"write a plain number such as 0.04, not {problem['input']!r:.60}"
    wanted = problem["msg"].replace("Input should be", "should be").replace("tuple", "list")
    return f"{wanted[0].lower()}{wanted[1:]}, not {problem['input']!r:.60}"


def _suggest(key: str, section: str) -> str:
    known = sorted(set(_keys(Study, "")))
    here = [name for place, name in known if place == section]
    if key in here:
        return "It does not go with this method or input; see docs/study.md"
    if homes := [f"under `{place}`" if place else "at the top" for place, n in known if n == key]:
        return f"It belongs {' or '.join(homes[:3])}"
    if close := difflib.get_close_matches(key, here, n=1):
        return f"Did you mean `{close[0]}`? If not, remove it"
    return f"The keys here are {', '.join(here)}"


def _keys(annotation: Any, section: str) -> Iterator[tuple[str, str]]:
    """Every key of the schema, with the top-level section that holds it."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            if not field.exclude:
                yield section, name
                yield from _keys(field.annotation, section or name)
    for argument in typing.get_args(annotation):
        yield from _keys(argument, section)
