"""Errors in Spanish. A new message in the code fails here until errors.toml has its sentences."""

import ast
import re

import pytest

from lifetab.home import PACKAGE
from lifetab.texts.errors import HOLE, SENTENCE_END, in_language, sentences

WITHOUT_A_STUDY = ("cli", "audit", "interface", "report", "release", "archive.py", "branch.py")
PUT_TOGETHER = ("7Correct the heading", "7 row 7")
"""Their first words are in a variable, so what is found here is no whole sentence."""
ERRORS = ("InputError", "TooFewData", "NoRowsError", "ValueError")


def literals():
    """Each message that is written out where it is raised, with 7 for each of its facts."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if {*path.relative_to(PACKAGE).parts} & {*WITHOUT_A_STUDY}:
            continue
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in ERRORS and node.args:
                parts = getattr(node.args[0], "values", node.args[:1])
                yield "".join(x.value if isinstance(x, ast.Constant) else "7" for x in parts)


def test_every_sentence_of_a_builds_errors_has_its_spanish():
    found = {part for text in literals() for part in SENTENCE_END.split(text)[::2]}
    worded = [text for text in found if len(re.findall(r"(?<= )[a-z]{2,}(?= )", text)) > 1]
    worded = [text for text in worded if not text.startswith(PUT_TOGETHER)]
    assert len(worded) > 400
    assert sorted(text for text in worded if in_language(text, "es") == text) == []


def test_each_translation_keeps_the_facts_and_the_settings():
    for english, spanish in sentences().items():
        assert len(HOLE.findall(english)) == len(HOLE.findall(spanish)), english
        keys = (set(re.findall(r"`(?!key:|clave:)(\w+)", text)) for text in (english, spanish))
        assert next(keys) == next(keys), english


@pytest.mark.parametrize(
    ("english", "spanish"),
    [
        ("a.csv: no such file. Check the path.", "a.csv: el archivo no existe. Revise la ruta."),
        ("no such file, but there is Check it.csv.", "el archivo no existe, pero sí Check it.csv."),
        ("a.yaml, line 3, `sex`: no such file.", "a.yaml, línea 3, `sex`: el archivo no existe."),
        ("Nothing like this is known. Add it.", "Nothing like this is known. Añádalo."),
    ],
)
def test_names_stay_as_they_are_and_so_does_an_unknown_sentence(english, spanish):
    assert (in_language(english, "es"), in_language(english, "en")) == (spanish, english)
