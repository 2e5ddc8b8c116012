"""The window's look: its two sets of colours, its style sheet and its icons."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pyqtgraph as pg
import qtawesome
from PyQt5.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PyQt5.QtWidgets import QApplication

from gearvision.reports.charts.chart import COLOURS, FONTS, VERDICT_COLOURS, Role


@dataclass(frozen=True)
class Theme:
    """`ink` colours text on the surface by verdict. A verdict's own panel has the same colour in both themes."""

    window: str
    surface: str
    stripe: str
    line: str
    text: str
    quiet: str
    accent: str
    tint: str
    notice: str
    alarm: str
    ink: dict[str | None, str]
    chart: dict[Role, str]


THEMES = {
    "light": Theme(
        window="#f1f4f7",
        surface="#ffffff",
        stripe="#f5f7f9",
        line="#c5ccd3",
        text="#1c2733",
        quiet="#52606d",
        accent="#1457a8",
        tint="#dbeafe",
        notice="#ffe08a",
        alarm="#ffd9d6",
        ink=VERDICT_COLOURS,
        chart=COLOURS,
    ),
    "dark": Theme(
        window="#1b2129",
        surface="#252d37",
        stripe="#2c3541",
        line="#46525f",
        text="#e8edf2",
        quiet="#a9b5c1",
        accent="#7db7ff",
        tint="#24405f",
        notice="#66520f",
        alarm="#66282a",
        ink={"pass": "#5fd68b", "fail": "#ff8a80", "undecided": "#fbbf24", None: "#a9b5c1"},
        chart={
            "left": "#7db7ff",
            "right": "#d0a8ff",
            "main": "#e8edf2",
            "faint": "#77838f",
            "limit": "#ff8a80",
            "grid": "#46525f",
        },
    ),
}
VERDICT_ICONS = {"pass": "check-circle", "fail": "close-octagon", "undecided": "help-rhombus", None: "ruler"}
VERDICT_MARKS = {"pass": "✓", "fail": "✕", "undecided": "?", None: ""}
_STYLE = """
#rail {{ background: #16222f }}
#rail QToolButton {{
    color: #d5dee8; border: none; border-left: 4px solid transparent; padding: 9px 0; font-size: 11px
}}
#rail QToolButton:checked {{ background: #1457a8; color: white; border-left-color: #f5c518 }}
#rail QToolButton:hover:!checked {{ background: #24364a }}
#rail QToolButton:focus {{ text-decoration: underline }}
QTabBar::tab {{ padding: 6px 5px; border: none; border-bottom: 3px solid transparent; color: {quiet} }}
#screens {{ font-size: 14px }}
#screens::tab {{ padding: 7px 12px }}
QTabBar::tab:selected {{ border-bottom-color: {accent}; color: {accent} }}
QTabBar::tab:focus {{ text-decoration: underline }}
QTabWidget::pane {{ border: none }}
QPushButton {{ padding: 5px 10px; background: {surface}; border: 1px solid {line}; border-radius: 4px }}
QPushButton:hover {{ background: {tint} }}
QPushButton:focus {{ border-color: {accent}; background: {tint} }}
QPushButton:checked {{ background: #1457a8; color: white }}
QPushButton:disabled {{ color: {line} }}
QPushButton::menu-indicator {{ width: 0 }}
QLineEdit {{ padding: 2px; border: 1px solid {line}; border-radius: 3px; background: {surface} }}
QLineEdit:focus {{ border-color: {accent} }}
QLineEdit[good="false"], QPlainTextEdit[good="false"] {{ border: 1px solid {fail}; background: {alarm} }}
QLineEdit:disabled {{ background: {window} }}
QProgressBar {{ border: 1px solid {line}; background: {surface}; text-align: center; color: {text} }}
QProgressBar::chunk {{ background: {tint} }}
QProgressBar[good="false"]::chunk {{ background: {notice} }}
QToolTip {{ background: {surface}; color: {text}; border: 1px solid {line}; padding: 4px }}
#capture, #primary, #danger, #chip {{
    color: white; border: 2px solid transparent; border-radius: 6px; font-weight: bold
}}
#capture, #primary {{ background: #1457a8 }}
#capture {{ font-size: 22px; padding: 9px; qproperty-iconSize: 28px }}
#danger {{ background: #c81e1e }}
#chip {{ font-size: 11px; padding: 0 4px; min-width: 70px }}
#capture:pressed, #primary:pressed {{ background: #0c3a72 }}
#primary:disabled {{ background: {line} }}
#capture:focus, #primary:focus, #danger:focus, #chip:focus {{ border-color: #f5c518 }}
#largeWord {{ font-size: 40px; font-weight: bold }}
#word {{ font-size: 19px; font-weight: bold }}
#headline {{ font-size: 17px; font-weight: bold }}
#figure {{ font-size: 28px; font-weight: bold }}
#reason {{ font-size: 15px }}
#counts {{ font-size: 14px; font-weight: bold }}
#small {{ font-size: 12px }}
#quiet {{ color: {quiet} }}
#empty {{ color: {quiet}; border: 1px dashed {line}; border-radius: 6px; padding: 12px }}
#fault {{ color: {fail} }}
#section {{ font-weight: bold; color: {accent}; padding-top: 6px }}
#note {{ background: {notice}; padding: 3px 6px; border-radius: 3px }}
#note[good="false"] {{ background: {alarm} }}
#card {{ background: {surface}; border: 1px solid {line}; border-radius: 6px }}
#status[good="false"] {{ background: {notice} }}
#message {{ padding: 7px; background: {tint} }}
#message[good="false"] {{ background: {alarm} }}
"""
_current = THEMES["light"]


def current() -> Theme:
    return _current


def icon(name: str, colour: str = "") -> QIcon:
    """One of the Material Design icons. On a button that is switched on it is white, like the button's text."""
    ink = colour or _current.text
    when_off = dict.fromkeys(("color", "color_off_active", "color_off_selected"), ink)
    return _icons().icon(f"mdi6.{name}", color_on="white", color_disabled=_current.line, **when_off)


@cache
def _icons() -> Any:
    """Left to itself QtAwesome loads a dozen fonts, and on Windows installs them. Only some firms' rules need that."""
    folder = Path(qtawesome.__file__).with_name("fonts")
    font, characters = (next(folder.glob(f"materialdesignicons6-*.{kind}")).name for kind in ("ttf", "json"))
    try:
        return qtawesome.IconicFont(("mdi6", font, characters, str(folder)))
    except qtawesome.FontError:
        return qtawesome


def apply(name: str) -> None:
    """For the widgets that are made from now on."""
    global _current
    app, _current = QApplication.instance(), THEMES[name]
    pg.setConfigOptions(background=_current.surface, foreground=_current.text)
    style = _STYLE.format(**vars(_current), fail=_current.ink["fail"])
    if app.styleSheet() == style:
        return
    if not app.styleSheet():
        for path in FONTS.glob("*.tt?"):
            QFontDatabase.addApplicationFont(str(path))
        font = QFont("DejaVu Sans")
        font.setFamilies(["DejaVu Sans", "WenQuanYi Micro Hei"])
        font.setPixelSize(13)
        app.setStyle("Fusion")
        app.setFont(font)
    app.setPalette(_palette(_current))
    app.setStyleSheet(style)


def _palette(theme: Theme) -> QPalette:
    palette = QPalette(QColor(theme.surface), QColor(theme.window))
    for colour, roles in (
        (theme.text, (QPalette.WindowText, QPalette.Text, QPalette.ButtonText)),
        (theme.surface, (QPalette.Base, QPalette.Button)),
        (theme.stripe, (QPalette.AlternateBase,)),
        (theme.quiet, (QPalette.PlaceholderText,)),
        (theme.accent, (QPalette.Link,)),
        ("#1457a8", (QPalette.Highlight,)),
        ("white", (QPalette.HighlightedText,)),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (QPalette.WindowText, QPalette.Text, QPalette.ButtonText):
        palette.setColor(QPalette.Disabled, role, QColor(theme.chart["faint"]))
    return palette
