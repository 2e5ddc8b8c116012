"""The verdict in words and colour."""

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QFrame, QSizePolicy

from gearvision.gui.widgets.basic import column, label, row
from gearvision.reports.chart import VERDICT_COLOURS
from gearvision.reports.wording import verdict_word


class VerdictView(QFrame):
    """Large, to be read from a metre away, or a strip."""

    def __init__(self, large: bool = False) -> None:
        super().__init__(objectName="verdict")
        self.word, self.reason = (
            label(style="largeWord" if large else "word", wrap=False),
            label(style="reason" if large else ""),
        )
        self._colour = ""
        if large:
            self.setLayout(column(self.word, (self.reason, 1)))
            self.setFixedHeight(178)
            self.layout().setSpacing(0)
            self.word.setAlignment(Qt.AlignHCenter)
            self.reason.setAlignment(Qt.AlignHCenter | Qt.AlignTop)
            self.reason.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Ignored)
        else:
            self.setLayout(row(self.word, (self.reason, 1)))
            self.layout().setSpacing(16)
        self.layout().setContentsMargins(12, 5, 12, 5)
        self.show_state("", "")

    def show_verdict(self, verdict: str | None, reason: str) -> None:
        self._show(verdict_word(verdict), reason, VERDICT_COLOURS[verdict], "white")

    def show_state(self, word: str, reason: str, is_fault: bool = False) -> None:
        """Anything that is not a verdict, in colours that no verdict has."""
        self._show(word, reason, *(("#1c2733", "#ffe08a") if is_fault else ("#e3e8ee", "#3e4c59")))

    def _show(self, word: str, reason: str, background: str, ink: str) -> None:
        self.word.setText(word)
        self.reason.setText(reason)
        self.reason.setStyleSheet("font-size: 12px" if len(reason) > 230 else "")
        if background != self._colour:
            self._colour = background
            self.setStyleSheet(f"#verdict {{ background: {background}; border-radius: 6px }} QLabel {{ color: {ink} }}")
