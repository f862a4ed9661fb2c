"""The warnings, each said once with the series that it concerns."""

from collections import defaultdict

from lifetab.report.blocks import Alerts, Blocks, Cell, Paragraph, Table
from lifetab.report.view import Rows, View

MOST_VARIANTS = 3
"""More wordings than this of one kind of warning are folded behind the first."""


def warnings(view: View) -> Blocks:
    say, kinds = view.say, view["warnings"].by("code")
    if not kinds:
        yield Paragraph(say("warnings.none"))
        return
    shown, folded = [], []
    for rows in kinds.values():
        variants = _variants(view, rows)
        if len(variants) > MOST_VARIANTS:
            first, *others = variants
            more = say("warnings.more", where=first.below, count=len(others))
            variants = [Cell(first.text, more)]
            folded += [[other.below, other.text] for other in others]
        shown += variants
    yield Alerts(shown)
    if folded:
        head = [say("warnings.where"), say("warnings.text")]
        yield Table(say("warnings.others"), head, folded, labels=2, folded=True)


def _variants(view: View, rows: Rows) -> list[Cell]:
    column = "message_es" if view.say.code == "es" else "message"
    return [Cell(text, _concerned(view, own)) for text, own in rows.by(column).items()]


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
