"""Calibration boards."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.calibration import charuco
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say

DOT_DIAMETER = 0.5
"""The diameter of the dots on the boards that the product draws, as a share of the distance between them."""


Pattern = Literal["chessboard", "dots", "staggered", "charuco"]


@dataclass(frozen=True)
class Board:
    """Columns and rows count dots, a chessboard's inner corners, or a ChArUco board's squares.

    A staggered grid has `columns` dots in each row, and its spacing is that of its rows, as in OpenCV. Along a row its
    dots are twice as far apart. `uncertainty_um` is the certificate's, k = 2, over the width.
    """

    pattern: Pattern
    columns: int
    rows: int
    spacing_mm: float
    uncertainty_um: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        require_range(say("The board's columns"), self.columns, 3 if self.pattern == "staggered" else 4, 200)
        require_range(say("The board's rows"), self.rows, 4, 200)
        require_range(say("The board's spacing (mm)"), self.spacing_mm, 0.001, 1000)
        if self.uncertainty_um is not None:
            require_range(say("The board's uncertainty (µm)"), self.uncertainty_um, 0.001, 10000)

    def __str__(self) -> str:
        grid = say(
            "{columns} × {rows} {pattern}, {spacing_mm:g} mm",
            columns=self.columns,
            rows=self.rows,
            pattern=term(self.pattern),
            spacing_mm=self.spacing_mm,
        )
        return joined([self.name, grid], " ")

    @property
    def has_dots(self) -> bool:
        return self.pattern in ("dots", "staggered")

    @property
    def points_mm(self) -> Array:
        """Its dots or inner corners, row by row from the top left, about the board's middle, with y up."""
        fewer = int(self.pattern == "charuco")
        row, column = np.mgrid[: self.rows - fewer, : self.columns - fewer].reshape(2, -1)
        places = np.column_stack([2 * column + row % 2 if self.pattern == "staggered" else column, -row])
        return (places - (places.min(0) + places.max(0)) / 2) * self.spacing_mm

    @property
    def lattice_mm(self) -> float:
        """From one of its points to the nearest other."""
        return self.spacing_mm * (math.sqrt(2) if self.pattern == "staggered" else 1)

    @property
    def scale_sigma(self) -> float | None:
        if self.uncertainty_um is None:
            return None
        return self.uncertainty_um / 2 / (1e3 * float(np.ptp(self.points_mm, axis=0).max()))

    def shapes_mm(self) -> list[Array]:
        """All that is dark, as polygons."""
        if self.has_dots:
            angle = np.linspace(0, 2 * np.pi, 180, endpoint=False)
            dot = np.column_stack([np.cos(angle), np.sin(angle)]) * self.lattice_mm * DOT_DIAMETER / 2
            return [centre + dot for centre in self.points_mm]
        if self.pattern == "charuco":
            require_range(say("The board's squares"), self.columns * self.rows, 16, 2 * charuco.MOST_MARKERS)
            return [each * self.spacing_mm for each in charuco.dark_rectangles(self.columns, self.rows)]
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) - np.array([self.columns + 1, self.rows + 1]) / 2
        cells = [(x, y) for x in range(self.columns + 1) for y in range(self.rows + 1) if (x + y) % 2 == 0]
        return [(square + cell) * self.spacing_mm for cell in cells]
