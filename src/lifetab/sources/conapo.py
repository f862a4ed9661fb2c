"""CONAPO's estimates and projections for Mexico, long or wide."""

import re

from lifetab.sources.formats import Format
from lifetab.sources.labels import fold
from lifetab.sources.layout import Layout


def _recognises(layout: Layout) -> bool:
    headings = {fold(names[-1]) for names in layout.headings}
    text = fold(" ".join(layout.titles + layout.notes))
    return bool({"cve geo", "renglon"} & headings or re.search("^republica mexicana|conapo", text))


CONAPO = Format("conapo", _recognises)
