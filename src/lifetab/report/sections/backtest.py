"""Trial forecasts from past years, scored on what followed."""

import numpy as np

from lifetab.report.blocks import Blocks, Cell, Figure, Paragraph, Row, Table
from lifetab.report.charts.axes import Axis
from lifetab.report.charts.marks import DASHED, GREY, Dots, Level, Line, Mark, Style, distinct
from lifetab.report.charts.panel import Panel
from lifetab.report.language import Language, catalogue
from lifetab.report.view import Rows, View

ERRORS = ("mae_log_mx", "mae_e0", "mae_e65")
COVERAGES = ("coverage_95_mx", "coverage_95_e0", "coverage_95_e65")


def backtest(view: View) -> Blocks:
    say, scores = view.say, view["backtest"]
    if not scores:
        return
    origins = say.listed(f"{origin:.0f}" for origin in sorted(scores.distinct("origin")))
    yield Paragraph(say("backtest.how", origins=origins, horizon=int(scores["horizon"].max())))
    found = scores.by("measure")
    yield _table(say, scores, [name for name in (*ERRORS, *COVERAGES) if name in found])
    shown = [*[name for name in ERRORS if name in found][:2], COVERAGES[0]]
    panels = [_panel(say, name, found[name]) for name in shown]
    yield Figure(say("backtest.by_horizon"), panels, say("backtest.reading"))


def _model_name(say: Language, name: str) -> str:
    """The table names a model by its method, followed by its settings."""
    if name == "lee_carter":
        return say("backtest.classic")
    methods = (key.removeprefix("model_name.") for key in catalogue() if "model_name." in key)
    method = next((method for method in methods if name.startswith(method)), name)
    settings = name.removeprefix(method).replace("_", " ").strip()
    return say.label("model_name", method) + f" ({settings})" * bool(settings)


def _table(say: Language, scores: Rows, measures: list[str]) -> Table:
    models, rows = scores.by("model"), list[Row]()
    for measure in measures:
        means = np.array([own.where(measure=measure)["value"].mean() for own in models.values()])
        if measure in ERRORS:
            texts = [say.number(mean, 3 if measure == ERRORS[0] else 2) for mean in means]
            best = texts[means.argmin()]
        else:
            texts, best = [say.percent(mean) for mean in means], ""
        rows.append([say(f"score.{measure}"), *(Cell(t, strong=t == best) for t in texts)])
    head = ["", *(_model_name(say, name) for name in models)]
    return Table(say("backtest.scores"), head, rows, say("backtest.note"))


def _panel(say: Language, measure: str, scores: Rows) -> Panel:
    covers = measure in COVERAGES
    marks: list[Mark] = [Level(95, Style(GREY, DASHED, 1))] if covers else []
    for place, (name, own) in enumerate(scores.by("model").items()):
        horizons = np.unique(own["horizon"])
        means = [own.where(horizon=h)["value"].mean() * (100 if covers else 1) for h in horizons]
        style = distinct(place, _model_name(say, name))
        marks += [Line(horizons, means, style), Dots(horizons, means, Style(style.colour, width=4))]
    y = Axis(
        say("score_axis.coverage" if covers else "score_axis.error"),
        reach=(0, 100) if covers else (0,),
    )
    return Panel(say(f"score.{measure}"), Axis(say("backtest.horizon"), whole=True), y, marks)
