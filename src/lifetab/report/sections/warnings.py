"""The warnings: each kind is said once, with the series that it concerns."""

from collections import defaultdict
from os.path import commonprefix

from lifetab.report.blocks import Alert, Blocks, Paragraph
from lifetab.report.view import Rows, View

LAST_STAGES = ("backtest",)
"""Their warnings do not bear on the tables themselves."""


def warnings(view: View) -> Blocks:
    kinds = view["warnings"].by("code").values()
    if not kinds:
        yield Paragraph(view.say("warnings.none"))
    for rows in sorted(kinds, key=lambda rows: rows["stage"][0] in LAST_STAGES):
        wordings = rows.by("message_es" if view.say.code == "es" else "message")
        places = [_concerned(view, own) for own in wordings.values()]
        first, *_ = texts = list(wordings)
        others = list(zip(places, differences(texts), strict=True))[1:]
        yield Alert(places[0], first, others)


def differences(texts: list[str]) -> list[str]:
    """Each text without the words that all begin and end with, but for a few as context."""
    split = [text.split() for text in texts]
    start = max(len(commonprefix(split)) - 2, 0)
    same_end = len(commonprefix([words[::-1] for words in split]))
    shortened = []
    for words in split:
        end = max(len(words) - same_end, start + 1)
        # On to the end of the sentence, which holds the units.
        end = next((i for i in range(end, len(words)) if words[i - 1].endswith(".")), len(words))
        shortened.append("… " * bool(start) + " ".join(words[start:end]))
    return shortened


def _concerned(view: View, rows: Rows) -> str:
    """The populations and sexes, or nothing if it is all of them."""
    names = {part.population: part.short_name for part in view.populations}
    by_sexes: dict[str, list[str]] = defaultdict(list)
    for population, own in rows.by("population").items():
        sexes = set(own.distinct("sex"))
        every = "" in sexes or sexes >= {"female", "male"} or sexes >= set(view.sexes)
        words = "" if every else view.say.listed(view.sex(s).lower() for s in own.distinct("sex"))
        by_sexes[words] += [names.get(population, population)] if population else names.values()

    def place(sexes: str, populations: list[str]) -> str:
        if set(populations) >= set(names.values()):
            return sexes.capitalize()
        return ", ".join(populations) + (f" ({sexes})" if sexes else "")

    return "; ".join(filter(None, (place(*item) for item in by_sexes.items())))
