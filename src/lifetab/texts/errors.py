"""An error's message in Spanish, sentence by sentence, from errors.toml.

Errors are raised in English, far from any study's language, and gather their place and their cure
on the way up. So they are translated where they are shown. A sentence that is not known stays.
"""

import re
import tomllib
from functools import cache

from lifetab.errors import InputError
from lifetab.texts.language import FOLDER

HOLE = re.compile("<t?>")
SENTENCE_END = re.compile(r'(\.(?: (?=[A-Z0-9`"])|$)|\.?\n)')
LONGEST = 3000
"""A longer sentence holds a list of the user's, and could take long to match."""


def in_language(error: InputError | str, language: str) -> str:
    if language != "es":
        return str(error)
    return getattr(error, "spanish", None) or _sentences(str(error))


def in_both(error: InputError) -> dict[str, str]:
    return {language: in_language(error, language) for language in ("en", "es")}


@cache
def sentences() -> dict[str, str]:
    return tomllib.loads((FOLDER / "errors.toml").read_text("utf-8"))


@cache
def _patterns() -> list[tuple[list[str], re.Pattern[str], str]]:
    """The most definite first."""
    found = []
    for english in sorted(sentences(), key=lambda text: -len(HOLE.sub("", text))):
        words = HOLE.split(english)
        # A name in backticks ends at the next one, so it cannot swallow the sentence after it.
        pattern = "(.*?)".join(map(re.escape, words)).replace("`(.*?)`", "`([^`]*)`")
        found.append((words, re.compile(pattern), sentences()[english]))
    return found


def _sentences(text: str) -> str:
    parts = SENTENCE_END.split(text)
    parts[::2] = map(_sentence, parts[::2])
    return "".join(parts)


def _sentence(text: str) -> str:
    """The sentence may follow its place, as in `deaths.csv, row 2: ...`."""
    if not text or len(text) > LONGEST:
        return text
    starts = [0, *(colon.end() for colon in re.finditer(": ", text))]
    for words, pattern, spanish in _patterns():
        if all(word in text for word in words):
            # A pattern that opens with a name takes the shortest, and leaves the rest as the place.
            for start in starts if words[0] else reversed(starts):
                if found := pattern.fullmatch(text, start):
                    place = ": ".join(map(_sentence, text[:start].split(": ")))
                    return place + _filled(spanish, found.groups())
    return text


def _filled(spanish: str, values: tuple[str, ...]) -> str:
    given = iter(values)
    return HOLE.sub(
        lambda hole: _sentence(next(given)) if hole[0] == "<t>" else next(given), spanish
    )
