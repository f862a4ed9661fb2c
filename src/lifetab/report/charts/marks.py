"""What is drawn inside a panel. Each mark takes its coordinates from the panel's two scales."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from lifetab.arrays import Array, IntArray

INK, GREY = "#1f2933", "#7b8794"
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = PALETTE = (
    *("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"),
)
"""Okabe and Ito's colours, which the colour-blind can tell apart."""
DASHED, DOTTED, DASH_DOT = "6 3", "1.5 3", "8 3 1.5 3"
ZOOM = 10
"""Paths are written in whole tenths of a pixel, which is short and the same on every machine."""

Place = Callable[[ArrayLike], Array]


@dataclass(frozen=True)
class Style:
    colour: str = INK
    dash: str = ""
    width: float = 1.8
    opacity: float = 1
    label: str = ""
    """Its words in the legend, if it has any."""

    @property
    def stroke(self) -> str:
        dashes = " ".join(f"{float(part) * ZOOM:g}" for part in self.dash.split())
        dashed = f' stroke-dasharray="{dashes}"' if dashes else ""
        return f'fill="none" stroke="{self.colour}" stroke-width="{self.width * ZOOM:g}"{dashed}'


def distinct(place: int, label: str) -> Style:
    """Lines that differ in their dashes too, so that they survive a grey printer."""
    dashes = ("", DASHED, DOTTED, DASH_DOT)
    return Style(PALETTE[place % len(PALETTE)], dashes[place % len(dashes)], label=label)


class Mark(Protocol):
    @property
    def style(self) -> Style: ...

    @property
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        """The values on each axis that must be in view."""

    def draw(self, across: Place, up: Place) -> str: ...

    def swatch(self) -> str:
        """A sample for the legend, 26 pixels by 12."""


@dataclass(frozen=True, eq=False)
class Line:
    """It breaks where a value is missing."""

    x: ArrayLike
    y: ArrayLike
    style: Style

    @property
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        return self.x, self.y

    def draw(self, across: Place, up: Place) -> str:
        runs = list(_runs(across(self.x), up(self.y)))
        joined = "".join(_through(x, y) for x, y in runs if len(x) > 1)
        alone = "".join(f"M{x[0] - 2 * ZOOM} {y[0]}h{4 * ZOOM}" for x, y in runs if len(x) == 1)
        return f'<path d="{joined}{alone}" {self.style.stroke}/>'

    def swatch(self) -> str:
        return f'<path d="M0 60h260" {self.style.stroke}/>'


class Dots(Line):
    def draw(self, across: Place, up: Place) -> str:
        runs = _runs(across(self.x), up(self.y))
        return self._dots(
            "".join(f"M{a} {b}h0" for x, y in runs for a, b in zip(x, y, strict=True))
        )

    def swatch(self) -> str:
        return self._dots("M130 60h0")

    def _dots(self, path: str) -> str:
        return f'<path d="{path}" {self.style.stroke} stroke-linecap="round"/>'


@dataclass(frozen=True, eq=False)
class Band:
    x: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    style: Style

    @property
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        return self.x, np.append(self.lower, self.upper)

    def draw(self, across: Place, up: Place) -> str:
        outlines = []
        for x, lower, upper in _runs(across(self.x), up(self.lower), up(self.upper)):
            if len(x) == 1:
                x, lower, upper = x + np.array([-3, 3]) * ZOOM, lower.repeat(2), upper.repeat(2)
            outlines.append(_through(np.append(x, x[::-1]), np.append(lower, upper[::-1])))
        return self._filled("".join(outlines))

    def swatch(self) -> str:
        return self._filled("M0 0h260v120H0")

    def _filled(self, path: str) -> str:
        return f'<path d="{path}" fill="{self.style.colour}" opacity="{self.style.opacity:g}"/>'


@dataclass(frozen=True, eq=False)
class Segments:
    """Straight strokes, each from (x0, y0) to (x1, y1)."""

    x0: ArrayLike
    y0: ArrayLike
    x1: ArrayLike
    y1: ArrayLike
    style: Style

    @property
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        return np.append(self.x0, self.x1), np.append(self.y0, self.y1)

    def draw(self, across: Place, up: Place) -> str:
        runs = _runs(across(self.x0), up(self.y0), across(self.x1), up(self.y1))
        ends = (end for run in runs for end in zip(*run, strict=True))
        path = "".join(f"M{x0} {y0} {x1} {y1}" for x0, y0, x1, y1 in ends)
        return f'<path d="{path}" {self.style.stroke}/>'

    def swatch(self) -> str:
        return Line((), (), self.style).swatch()


@dataclass(frozen=True, eq=False)
class Level:
    """A guide across the whole panel."""

    at: float
    style: Style = Style(GREY, width=1)

    @property
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        return (), self.at

    def draw(self, across: Place, up: Place) -> str:
        left, right = across([-np.inf, np.inf])
        return f'<path d="M{left:.0f} {up(self.at):.0f}H{right:.0f}" {self.style.stroke}/>'

    def swatch(self) -> str:
        return Line((), (), self.style).swatch()


class Upright(Level):
    """A guide up the whole panel, at this value of x."""

    @property
    def extent(self) -> tuple[ArrayLike, ArrayLike]:
        return self.at, ()

    def draw(self, across: Place, up: Place) -> str:
        bottom, top = up([-np.inf, np.inf])
        return f'<path d="M{across(self.at):.0f} {bottom:.0f}V{top:.0f}" {self.style.stroke}/>'


def _runs(*coordinates: Array) -> Iterator[IntArray]:
    """Each stretch of points that have all their coordinates, shaped (coordinate, point)."""
    points = np.array(np.broadcast_arrays(*map(np.atleast_1d, coordinates)))
    known = np.flatnonzero(np.isfinite(points).all(axis=0))
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(known) else ():
        yield np.rint(points[:, run]).astype(int)


def _through(x: IntArray, y: IntArray) -> str:
    steps = np.column_stack([np.diff(x), np.diff(y)]).ravel().tolist()
    return f"M{x[0]} {y[0]}l" + " ".join(map(str, steps)).replace(" -", "-")
