"""The pieces that every PDF is made of, and the page that holds them."""

import io
from collections.abc import Mapping, Sequence

from PIL import Image as Pillow
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, Image, PageTemplate, Spacer, Table

from gearvision.base.files import PathLike, read_bytes, write_bytes
from gearvision.base.limits import MAX_DOCUMENT_BYTES
from gearvision.base.version import VERSION
from gearvision.messages.errors import record_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import joined, say
from gearvision.reports.charts.chart import COLOURS, VERDICT_COLOURS, Chart
from gearvision.reports.pdf.drawing import ChartDrawing
from gearvision.reports.pdf.text import (
    REGULAR,
    draw_text,
    is_plain,
    load_fonts,
    longest_word,
    paragraph,
    text_width,
)
from gearvision.reports.sheet import Facts, Grid, Sheet, shown_facts

MARGIN = 42
WIDTH = A4[0] - 2 * MARGIN
WIDE = A4[1] - 2 * MARGIN  # of a page that lies on its side
TIGHT = [(f"{side}PADDING", (0, 0), (-1, -1), 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
_PADDING = 6  # points, on both sides of a cell together
_SHADE = "#eef1f4"


def write_pdf(story: list[Flowable], path: PathLike, title: str, footer: str = "", is_wide: bool = False) -> None:
    width, height = A4[::-1] if is_wide else A4

    def decorate(canvas: Canvas, document: BaseDocTemplate) -> None:
        canvas.setFillColor("#52606d")
        draw_text(canvas, MARGIN, 24, joined([f"GearVision {VERSION}", footer], " · "), 7)
        draw_text(canvas, width - MARGIN, 24, say("Page {page}", page=document.page), 7, anchor=1)

    load_fonts()
    content = io.BytesIO()
    frame = Frame(MARGIN, 38, width - 2 * MARGIN, height - 38 - 34, 0, 0, 0, 0)
    pages = [PageTemplate(frames=[frame], onPage=decorate)]
    BaseDocTemplate(
        content,
        pagesize=(width, height),
        pageTemplates=pages,
        title=translated(title),
        author="",
        initialFontName=REGULAR,
    ).build(story)
    write_bytes(path, content.getvalue())


def write_sheet(sheet: Sheet, path: PathLike, logo: PathLike | None = None) -> None:
    story = [masthead(sheet.title, logo), facts_table(sheet.facts), Spacer(0, 8)]
    if sheet.verdict:
        story.append(banner(sheet.verdict, sheet.conclusion))
    else:
        story += [paragraph(line, spaceAfter=2) for line in translated(sheet.conclusion).splitlines()]
    story.append(Spacer(0, 8))
    if len(sheet.charts) == 1:
        story += chart_rows(sheet.charts, 310 if sheet.charts[0].round else 190, across=1)
    else:
        story += chart_rows(sheet.charts, 190)
    for grid in sheet.grids:
        story += [heading(grid.title), grid_table(grid)]
    write_pdf(story, path, sheet.title)


def masthead(title: str, logo: PathLike | None, width: float = WIDTH) -> Flowable:
    style: list[tuple] = [*TIGHT, ("ALIGN", (1, 0), (1, 0), "RIGHT"), ("VALIGN", (0, 0), (-1, -1), "MIDDLE")]
    style += [("LINEBELOW", (0, 0), (-1, 0), 1, COLOURS["main"]), ("BOTTOMPADDING", (0, 0), (-1, -1), 5)]
    return Table(
        [[paragraph(title, 16, bold=True), _logo(logo) if logo else ""]], [width - 130, 130], style=style, spaceAfter=7
    )


def heading(text: str) -> Flowable:
    return paragraph(text, 10.5, bold=True, spaceBefore=9, spaceAfter=4, keepWithNext=True)


def banner(verdict: str | None, reason: str, plain_words: str = "", width: float = WIDTH) -> Flowable:
    colour = VERDICT_COLOURS[verdict]
    style = [
        ("BACKGROUND", (0, 0), (0, 0), colour),
        ("BOX", (0, 0), (-1, -1), 1.2, colour),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
    ]
    style += [(f"{side}PADDING", (0, 0), (-1, -1), 7) for side in ("TOP", "BOTTOM")]
    word = paragraph(verdict_word(verdict), 15, bold=True, colour="#ffffff", alignment=1)
    text = [paragraph(reason, 9)]
    if plain_words:
        text.insert(0, paragraph(plain_words, 10, bold=True))
    return Table([[word, text]], [150, width - 150], style=style)


def facts_table(facts: Facts, width: float = WIDTH, label_width: float = 115) -> Flowable:
    shown = shown_facts(facts)
    label_width = max([label_width, *(longest_word(name, 8.5) + _PADDING for name, _ in shown)])
    rows = [[paragraph(name, colour="#52606d"), paragraph(text)] for name, text in shown]
    style = [*TIGHT, ("VALIGN", (0, 0), (-1, -1), "TOP"), ("BOTTOMPADDING", (0, 0), (-1, -1), 2.5)]
    return Table(rows, [label_width, width - label_width], style=style, splitInRow=1)


def grid_table(
    grid: Grid, marks: Mapping[tuple[int, int], str | None] = {}, size: float = 7.5, width: float = WIDTH
) -> Flowable:
    """`marks` are by column and row. A cell that failed or is undecided is bold, in that verdict's colour."""
    shown = grid.shown_rows()
    marks = {**{(0, y): verdict for y, verdict in enumerate(grid.verdicts, 1)}, **marks}
    marked = {at: VERDICT_COLOURS[verdict] for at, verdict in marks.items() if verdict in ("fail", "undecided")}
    widths = _column_widths(shown, {x for x, _ in marked}, size, width)

    def cell(text: str, x: int, y: int) -> object:
        """A plain string is far quicker to lay out than a paragraph."""
        if y and (x, y) not in marked and is_plain(text) and text_width(text, size) <= widths[x] - _PADDING:
            return text
        return paragraph(text, size, bold=not y or (x, y) in marked, colour=marked.get((x, y), COLOURS["main"]))

    rows = [[cell(text, x, y) for x, text in enumerate(row)] for y, row in enumerate(shown)]
    style = [("FONT", (0, 0), (-1, -1), REGULAR, size, 1.25 * size), ("VALIGN", (0, 0), (-1, -1), "TOP")]
    style += [
        (f"{side}PADDING", (0, 0), (-1, -1), pad)
        for side, pad in (("LEFT", 3), ("RIGHT", 3), ("TOP", 2), ("BOTTOM", 2))
    ]
    lines = [
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), ["#ffffff", _SHADE]),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, COLOURS["main"]),
    ]
    return Table(rows, widths, style=[*style, *lines], repeatRows=1)


def _column_widths(rows: list[list[str]], bold_columns: set[int], size: float, width: float) -> list[float]:
    """Give each column what its cells need. If that is too much, the widest columns wrap, though no word breaks."""
    least, wanted = [], []
    for x, (title, *cells) in enumerate(zip(*rows, strict=True)):
        is_bold = x in bold_columns
        of_words = max(longest_word(title, size, bold=True), longest_word(" ".join(set(cells)), size, is_bold))
        least.append(_PADDING + 0.5 + of_words)
        wanted.append(_PADDING + 0.5 + max([of_words, *(text_width(cell, size, is_bold) for cell in set(cells))]))
    for widest in range(round(width), 0, -2):
        widths = [max(needed, min(own, widest)) for needed, own in zip(least, wanted, strict=True)]
        if sum(widths) <= width:
            return [each + (width - sum(widths)) / len(widths) for each in widths]
    return [each * width / sum(least) for each in least]


def chart_rows(charts: Sequence[Chart], height: float, across: int = 2) -> list[Flowable]:
    drawings = [ChartDrawing(chart, WIDTH / across, height) for chart in charts]
    return [
        Table([drawings[at : at + across]], WIDTH / across, style=TIGHT, hAlign="LEFT")
        for at in range(0, len(charts), across)
    ]


def _logo(path: PathLike) -> Flowable:
    try:
        with Pillow.open(io.BytesIO(read_bytes(path, MAX_DOCUMENT_BYTES))) as picture:
            picture.thumbnail((800, 800))
            picture.convert("RGBA").save(content := io.BytesIO(), "PNG")
    except (OSError, ValueError, SyntaxError, Pillow.DecompressionBombError) as error:
        raise record_errors.DAMAGED_LOGO(path=path) from error
    content.seek(0)
    return Image(content, 125, 30, kind="proportional", mask="auto")
