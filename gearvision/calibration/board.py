"""Calibration boards."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.ranges import require_range
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say

DOT_DIAMETER = 0.5
"""The diameter of the dots on the boards that the product draws, as a share of their spacing."""


@dataclass(frozen=True)
class Board:
    """Columns and rows count dots or inner corners. `uncertainty_um` is the certificate's, k = 2, over the width."""

    pattern: Literal["chessboard", "dots"]
    columns: int
    rows: int
    spacing_mm: float
    uncertainty_um: float | None = None
    name: str = ""

    def __post_init__(self) -> None:
        require_range(say("The board's columns"), self.columns, 4, 200)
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
    def points_mm(self) -> Array:
        """Row by row from the top left, about the board's middle, with y up."""
        row, column = np.mgrid[: self.rows, : self.columns].reshape(2, -1)
        return np.column_stack([column - (self.columns - 1) / 2, (self.rows - 1) / 2 - row]) * self.spacing_mm

    @property
    def scale_sigma(self) -> float | None:
        width_um = (max(self.columns, self.rows) - 1) * self.spacing_mm * 1e3
        return None if self.uncertainty_um is None else self.uncertainty_um / 2 / width_um

    def shapes_mm(self) -> list[Array]:
        """The dark squares or dots as polygons."""
        if self.pattern == "dots":
            angle = np.linspace(0, 2 * np.pi, 180, endpoint=False)
            dot = np.column_stack([np.cos(angle), np.sin(angle)]) * self.spacing_mm * DOT_DIAMETER / 2
            return [centre + dot for centre in self.points_mm]
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) - np.array([self.columns + 1, self.rows + 1]) / 2
        cells = [(x, y) for x in range(self.columns + 1) for y in range(self.rows + 1) if (x + y) % 2 == 0]
        return [(square + cell) * self.spacing_mm for cell in cells]
