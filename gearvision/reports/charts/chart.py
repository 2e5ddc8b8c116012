"""A chart as plain data, so that the window and the PDF draw the very same one."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from gearvision.base.arrays import Array

FONTS = Path(__file__).parent.parent / "fonts"
Role = Literal["left", "right", "main", "faint", "limit", "grid"]
COLOURS: dict[Role, str] = {
    "left": "#1457a8",
    "right": "#7c3aed",
    "main": "#1c2733",
    "faint": "#9aa5b1",
    "limit": "#c81e1e",
    "grid": "#d9dee4",
}
_MOST_POINTS = 300  # more would hide the line through them
VERDICT_COLOURS = {"pass": "#15803d", "fail": "#c81e1e", "undecided": "#b45309", None: "#475569"}


@dataclass(frozen=True)
class Series:
    """`shapes` are filled polygons, which only the window draws. NaN breaks a line.
    Limits are dashed, and so is whatever must differ from a neighbour without colour.
    """

    kind: Literal["line", "bars", "points", "shapes"]
    x: Array
    y: Array
    role: Role = "main"
    dashed: bool = False
    bar_width: float = 0.7


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Chart:
    """A `round` chart has equal scales and no axes. `teeth` gives, by tooth number, the place that stands for it."""

    title: str
    x_label: str
    y_label: str
    series: list[Series]
    labels: list[Label] = field(default_factory=list)
    x_ticks: dict[float, str] | None = None
    teeth: dict[int, tuple[float, float]] = field(default_factory=dict)
    round: bool = False

    def bounds(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, with a margin."""
        xs, ys = [np.array([label.x for label in self.labels])], [np.array([label.y for label in self.labels])]
        for each in self.series:
            xs += [each.x - each.bar_width / 2, each.x + each.bar_width / 2] if each.kind == "bars" else [each.x]
            ys += [each.y, np.zeros(1)] if each.kind == "bars" else [each.y]
        return (*_span(np.concatenate(xs), 0.06 if self.round else 0.02), *_span(np.concatenate(ys), 0.06))


def levels(x: Array, heights: list[float | None], role: Role = "limit") -> list[Series]:
    """Level dashed lines over the range of x."""
    ends = np.array([np.nanmin(x), np.nanmax(x)])
    return [Series("line", ends, np.full(2, y), role, dashed=True) for y in heights if y is not None and np.isfinite(y)]


def one_line(rows: Array) -> Array:
    """Rows (count, n) as one line with a break after each."""
    return np.column_stack([rows, np.full(len(rows), np.nan)]).ravel()


def round_step(span: float, count: int) -> float:
    """The step of 1, 2 or 5 times a power of ten that parts the span into at most about this many."""
    power = 10 ** np.floor(np.log10(max(span, 1e-12) / count))
    return float(next(power * each for each in (1, 2, 5, 10) if power * each * count >= span * 0.999))


def whole_ticks(count: int) -> dict[float, str]:
    """Ticks for things numbered from 1."""
    step = 1 if count <= 18 else int(round_step(count, 12))
    return {float(at): str(at) for at in sorted({1, *range(step, count + 1, step)})}


def teeth_to_number(count: int, room: int) -> list[int]:
    """Round a circle with room for this many numbers: all teeth, or tooth 1 and round numbers clear of it."""
    step = int(max(round_step(count, room // 2), 1)) if count > room else 1
    return [1, *(tooth for tooth in range(step, count + 1, step) if step / 2 < tooth - 1 < count - step / 2)]


def _span(values: Array, margin: float) -> tuple[float, float]:
    seen = values[np.isfinite(values)]
    low, high = (float(seen.min()), float(seen.max())) if seen.size else (0.0, 1.0)
    extra = (high - low) * margin or max(abs(high) * 0.01, 0.5)
    return low - extra, high + extra


def broken_at_gaps(points: Array, longest: float) -> Array:
    """Points (n, 2) as a line that breaks where they lie far apart: a scan has gaps, and a point list no order."""
    return np.insert(points, np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > longest) + 1, np.nan, axis=0)


def run_chart(title: str, x_label: str, unit: str, values: Array, guides: list, *limits: float | None) -> Chart:
    """Draw values in their order, with grey guides and red limits."""
    order = np.arange(1.0, len(values) + 1)
    series = [Series("line", order, values, "left"), *levels(order, guides, "faint"), *levels(order, list(limits))]
    series += [Series("points", order, values, "left")] if len(values) <= _MOST_POINTS else []
    return Chart(title, x_label, unit, series, x_ticks=whole_ticks(len(values)))
