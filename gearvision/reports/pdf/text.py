"""Text for PDFs. It is never read as markup, and each character gets a font that has it."""

from functools import cache
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph

from gearvision.messages.language import language, translated
from gearvision.reports.charts.chart import COLOURS, FONTS

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
_CJK = "wqy-microhei"
_LONGEST = 1500
_LONGEST_WORD = 28  # letters: a longer one is a user's text, which may break


@cache
def load_fonts() -> None:
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(ttfonts.TTFont(name, FONTS / f"{name}.ttf"))


def paragraph(
    text: str, size: float = 8.5, bold: bool = False, colour: str = COLOURS["main"], **style: object
) -> Paragraph:
    load_fonts()
    text = " ".join(translated(text).split())
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
    own = BOLD if bold else REGULAR
    markup = "".join(f'<font name="{font}">{escape(run)}</font>' for font, run in _runs(text, own))
    style = style | {"wordWrap": "CJK"} if language() == "zh" else style
    return Paragraph(
        markup, ParagraphStyle("text", fontName=own, fontSize=size, leading=1.25 * size, textColor=colour, **style)
    )


def draw_text(
    canvas: Canvas,
    x: float,
    y: float,
    text: str,
    size: float,
    anchor: float = 0.0,
    widest: float = 1e9,
    bold: bool = False,
) -> None:
    """One line, with the share `anchor` of its width to the left of x. It shrinks if it would be wider than
    `widest`.
    """
    runs = _runs(translated(text), BOLD if bold else REGULAR)
    width = sum(canvas.stringWidth(run, font, size) for font, run in runs)
    shrink = min(widest / max(width, 1), 1)
    line = canvas.beginText(x - anchor * width * shrink, y)
    for font, run in runs:
        line.setFont(font, size * shrink)
        line.textOut(run)
    canvas.drawText(line)


def text_width(text: str, size: float, bold: bool = False) -> float:
    load_fonts()
    return sum(pdfmetrics.stringWidth(run, font, size) for font, run in _runs(text, BOLD if bold else REGULAR))


def longest_word(text: str, size: float, bold: bool = False) -> float:
    """The width in points below which a paragraph would break a word. Chinese breaks anywhere."""
    load_fonts()
    words = [word for word in text.split() if is_plain(word) and len(word) <= _LONGEST_WORD]
    return max((pdfmetrics.stringWidth(word, BOLD if bold else REGULAR, size) for word in words), default=0.0)


def _runs(text: str, own: str) -> list[tuple[str, str]]:
    """The text in pieces, each with a font that has its characters."""
    return [
        (font or own, "".join(run)) for font, run in groupby(map(_shown, text), lambda each: _font_for(each[0], own))
    ]


def is_plain(text: str) -> bool:
    """Whether the regular font has every character."""
    load_fonts()
    return all(character.isprintable() and _font_for(character, REGULAR) == REGULAR for character in text)


def _shown(character: str) -> str:
    """A character that no font has is written as its code, so that two names never print alike."""
    return character if character.isprintable() and _font_for(character, REGULAR) else f"[U+{ord(character):04X}]"


@cache
def _font_for(character: str, own: str) -> str | None:
    for font in (own, REGULAR):
        if ord(character) in pdfmetrics.getFont(font).face.charToGlyph:
            return font
    return _CJK if ord(character) in _cjk_font().face.charToGlyph else None


@cache
def _cjk_font() -> ttfonts.TTFont:
    """It is large, so it is loaded only for a text that needs it."""
    pdfmetrics.registerFont(font := ttfonts.TTFont(_CJK, FONTS / f"{_CJK}.ttc"))
    return font
