"""The verdict as an icon, in words and in colour."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QFrame, QLabel

from gearvision.gui import theme
from gearvision.gui.widgets.basic import column, label, row
from gearvision.messages.terms import verdict_word
from gearvision.reports.charts.chart import VERDICT_COLOURS

_LARGE_HEIGHT_PX = 142  # holds the usual verdict, so that the button below stays where the hand expects it


class VerdictView(QFrame):
    """Large, to be read from a metre away, or a strip. `headline` has the plain words, and `reason` the figure."""

    def __init__(self, large: bool = False) -> None:
        super().__init__(objectName="verdict")
        self._is_large, self._look, self._icon = large, ("", ""), QLabel()
        self.word, self.reason = label(style="largeWord" if large else "word", wrap=False), label()
        self.headline, self.tags = label(style="headline" if large else "counts"), label(style="small")
        if large:
            self.tags.setAlignment(Qt.AlignRight | Qt.AlignVCenter)
            self.reason.setAlignment(Qt.AlignTop)
            self.setLayout(column(row(self._icon, self.word, (self.tags, 1)), self.headline, (self.reason, 1)))
            self.setMinimumHeight(_LARGE_HEIGHT_PX)
            self.layout().setSpacing(1)
            self.layout().itemAt(0).setSpacing(10)
        else:
            self.setLayout(row(self._icon, self.word, (words := column(self.headline, self.reason), 1)))
            self.layout().setSpacing(12)
            words.setSpacing(0)
        self.layout().setContentsMargins(12, 4, 12, 4)
        self.show_state("", "")

    def show_verdict(self, verdict: str | None, reason: str, headline: str = "", tags: str = "") -> None:
        self._colour(VERDICT_COLOURS[verdict], "white", theme.VERDICT_ICONS[verdict])
        self._write(verdict_word(verdict), reason, headline, tags)

    def show_state(self, word: str, reason: str, is_fault: bool = False) -> None:
        """Anything that is not a verdict, in colours that no verdict has."""
        colours = theme.current()
        self._colour(
            *(("#10171f", "#ffe08a", "alert") if is_fault else (colours.tint, colours.text, "information-outline"))
        )
        self._write(word, reason, "", "")

    def paint_now(self) -> None:
        self.layout().activate()
        self.repaint()

    def _colour(self, background: str, ink: str, icon: str) -> None:
        if self._look != (background, icon):
            self._look = background, icon
            self._icon.setPixmap(theme.icon(icon, ink).pixmap(*[44 if self._is_large else 24] * 2))
            self.setStyleSheet(f"#verdict {{ background: {background}; border-radius: 6px }} QLabel {{ color: {ink} }}")

    def _write(self, word: str, reason: str, headline: str, tags: str) -> None:
        for own, text in ((self.word, word), (self.reason, reason), (self.headline, headline), (self.tags, tags)):
            own.setText(text)
        self.word.setVisible(bool(word))
        self.headline.setVisible(bool(headline))
