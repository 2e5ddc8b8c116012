"""Text for PDFs. It is never read as markup, and each character gets a font that has it."""

import os
from functools import cache
from itertools import groupby
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import cidfonts, pdfmetrics, ttfonts
from reportlab.platypus import Paragraph

from gearvision.reports.chart import COLOURS

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
_CJK_FILES = (
    f"{os.environ.get('WINDIR', 'C:/Windows')}/Fonts/msyh.ttc",
    "/System/Library/Fonts/Supplemental/Arial Unicode.ttf",
    "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc",
    "/usr/share/fonts/truetype/wqy/wqy-zenhei.ttc",
    "/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf",
)
# Fonts that PDF readers supply themselves, with the encoding that tells what each can show.
_READER_FONTS = {"STSong-Light": "gbk", "HeiseiKakuGo-W5": "shift_jis", "HYGothic-Medium": "euc_kr"}
_LONGEST = 1500


@cache
def load_fonts() -> None:
    for name in (REGULAR, BOLD):
        pdfmetrics.registerFont(ttfonts.TTFont(name, Path(__file__).parent / "fonts" / f"{name}.ttf"))


def paragraph(
    text: str, size: float = 8.5, bold: bool = False, colour: str = COLOURS["main"], **style: object
) -> Paragraph:
    load_fonts()
    text = " ".join(text.split())
    text = text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
    own = BOLD if bold else REGULAR
    runs = [
        (font, escape("".join(run))) for font, run in groupby(map(_shown, text), lambda each: _font_for(each[0], own))
    ]
    markup = "".join(run if font == own else f'<font name="{font}">{run}</font>' for font, run in runs)
    return Paragraph(
        markup, ParagraphStyle("text", fontName=own, fontSize=size, leading=1.25 * size, textColor=colour, **style)
    )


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
    if (installed := _installed_cjk()) and ord(character) in installed.face.charToGlyph:
        return installed.fontName
    for font, encoding in _READER_FONTS.items():
        if character.encode(encoding, "ignore"):
            pdfmetrics.registerFont(cidfonts.UnicodeCIDFont(font))
            return font
    return None


@cache
def _installed_cjk() -> ttfonts.TTFont | None:
    for path in filter(os.path.isfile, _CJK_FILES):
        try:
            font = ttfonts.TTFont("CJK", path)
        except ttfonts.TTFError:
            continue
        pdfmetrics.registerFont(font)
        return font
    return None
