"""A summary of changes, as lines for a terminal."""

import json
from collections.abc import Iterator
from typing import Any

from lifetab.release.provenance import Record

USUAL = {"deferral": 0, "payments_per_year": 1, "amount": 1}
"""Terms of a contract that go without saying."""


def describe_changes(changes: Record) -> list[str]:
    sections = {
        "Raw files": [*map(_raw, changes["raw"])],
        "Settings": [f"{one['key']}: {_step(one, _setting)}" for one in changes["settings"]],
        "Software": [f"{one['name']}: {_step(one, str)}" for one in changes["software"]],
        "Tables": [", ".join(changes["tables"])] if changes["tables"] else [],
        "Years": [f"{_series(one)}: {_step(one, _span)}" for one in changes["years"]],
        "Largest effects": [*describe_effects(changes["effects"])],
        "Values": [
            *map(_value, sorted(changes["values"], key=lambda x: x["table"] != "liability"))
        ],
        "Warnings": [f"{one['code']}: {_step(one, str)}" for one in changes["warnings"]],
    }
    compared, lines = changes["compared"], []
    if renamed := changes["renamed"]:
        lines.append("The populations {before} and {after} are compared as one.".format(**renamed))
    if not compared["values"]:
        del sections["Values"]
    if not compared["life_tables"]:
        sections["Largest effects"] = ["not compared: no population, sex, year and age is in both"]
    elif apart := compared["only_before"] + compared["only_after"]:
        both = f"none in the {compared['life_tables']:,} life tables that both have"
        sections["Largest effects"] = sections["Largest effects"] or [both]
        sections["Largest effects"].append(f"not compared: {apart:,} life tables that only one has")
    for heading, items in sections.items():
        lines += [f"{heading}:", *(f"  {x}" for x in items)] if items else [f"{heading}: no change"]
    return lines


def _value(one: Record) -> str:
    row = dict(one["row"])
    words = [row.pop(key) for key in ("population", "sex", "product", "measure") if key in row]
    words += ["of the liability" if one["table"] == "liability" else one["column"]]
    terms = ", ".join(f"{key} {value}" for key, value in row.items() if USUAL.get(key) != value)
    before, after = one["before"], one["after"]
    size = f" ({after / before - 1:+.2%})" if before and after is not None else ""
    step = _step(
        one, lambda value: f"{value:,.{2 if abs(value) >= 1000 else 4 if abs(value) >= 1 else 6}f}"
    )
    return " ".join(words) + f" ({terms})" * bool(terms) + f": {step}{size}"


def describe_effects(effects: list[Record]) -> Iterator[str]:
    for one in effects:
        before, after = one["before"], one["after"]
        if one["measure"] == "qx":
            size = f" ({after / before - 1:+.3%})" if before else ""
            change = f"{before:.7g} -> {after:.7g}{size}"
        else:
            change = f"{before:.4f} -> {after:.4f} ({after - before:+.3g} years)"
        yield f"{_series(one)} {one['year']}, {one['measure'][0]}({one['age']}): {change}"


def _raw(file: Record) -> str:
    if file["before"] and file["after"]:
        return f"{file['path']}: changed ({file['before'][:12]} -> {file['after'][:12]})"
    return f"{file['path']}: {'added' if file['after'] else 'removed'}"


def _series(one: Record) -> str:
    return f"{one['population']} {one['sex']} {one['basis']}"


def _step(one: Record, show: Any) -> str:
    return " -> ".join("none" if one[k] is None else show(one[k]) for k in ("before", "after"))


def _setting(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _span(years: list[int]) -> str:
    return "-".join(map(str, dict.fromkeys(years)))
