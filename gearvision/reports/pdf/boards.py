"""Calibration boards as true-to-scale vector PDFs."""

import io

import numpy as np
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from gearvision.base.files import PathLike, write_bytes
from gearvision.calibration.board import DOT_DIAMETER, Board

_BAR_MM = 100


def write_board(board: Board, path: PathLike) -> None:
    """On A4, or on a larger page if the board needs one."""
    half = np.ptp(board.points_mm, axis=0) / 2 + board.spacing_mm
    page = np.maximum(A4, (2 * half + 2 * board.spacing_mm + (20, 100)) * mm)
    canvas = Canvas(content := io.BytesIO(), page.tolist(), invariant=True)
    canvas.setTitle(str(board))
    canvas.setViewerPreference("PrintScaling", "None")
    canvas.setFont("Helvetica", 9)
    flag = f"--{board.pattern} {board.columns}x{board.rows} --spacing {board.spacing_mm:g}"
    canvas.drawCentredString(page[0] / 2, 22 * mm, f"gearvision calibrate IMAGE... {flag}")
    canvas.drawCentredString(page[0] / 2, 17 * mm, f"Print at 100 %, and check that the bar is {_BAR_MM} mm long.")
    canvas.drawCentredString(page[0] / 2, 12 * mm, "Paper is good for trying; micrometres need a board on glass.")
    for block in range(10):
        left = page[0] / 2 + (block - 5) * _BAR_MM / 10 * mm
        canvas.rect(left, (29 + 2 * (block % 2)) * mm, _BAR_MM / 10 * mm, 2 * mm, stroke=0, fill=1)
    canvas.translate(*(page / 2))
    canvas.scale(mm, mm)
    if board.has_dots:
        for x, y in board.points_mm:
            canvas.circle(x, y, board.lattice_mm * DOT_DIAMETER / 2, stroke=0, fill=1)
    else:
        dark = canvas.beginPath()  # as one path, so that no hairline shows where two rectangles meet
        for corners in board.shapes_mm():
            dark.rect(*corners.min(0), *np.ptp(corners, axis=0))
        canvas.drawPath(dark, stroke=0, fill=1)
    canvas.save()
    write_bytes(path, content.getvalue())
