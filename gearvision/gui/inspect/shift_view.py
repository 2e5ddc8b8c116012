"""The shift's counts and its last results."""

from datetime import datetime
from functools import partial

from PyQt5.QtWidgets import QWidget

from gearvision.base.clock import now
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import STRETCH, button, label, row
from gearvision.messages.language import translated
from gearvision.messages.terms import verdict_word
from gearvision.messages.text import say
from gearvision.records.selection import VERDICTS, Listing, Selection
from gearvision.reports.charts.chart import VERDICT_COLOURS
from gearvision.station.shift import shift_start

_LAST = 4


class ShiftView(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn = station, 0
        self._last: list[Listing] = []
        self.counts = label(style="counts", wrap=False)
        self.chips = [button("", partial(self._open, at), "chip") for at in range(_LAST)]
        self.setLayout(row(self.counts, button(say("New shift"), self._start), STRETCH, *self.chips))
        self.layout().setContentsMargins(0, 0, 0, 0)
        station.records_changed.connect(self._load)
        self._show(({}, []))
        self._load()

    def _start(self) -> None:
        self._station.change(shift_started=now())
        self._load()

    def _load(self) -> None:
        station = self._station
        self._started = shift_start(station.settings.shift_started, datetime.now().astimezone())
        selection = Selection(after=self._started, in_force=True)
        self._turn = turn = self._turn + 1
        station.jobs.run(
            lambda: (station.model.records().count(selection), station.model.records().find(selection, _LAST)),
            lambda found: self._show(found, f"{self._started:%H:%M}") if turn == self._turn else None,
            lambda error: self.counts.setText(say("The records cannot be read")),
        )

    def _show(self, found: tuple[dict[str | None, int], list[Listing]], since: str = "") -> None:
        counts, self._last = found
        passed, failed, undecided = (counts.get(verdict, 0) for verdict in VERDICTS)
        self.counts.setText(
            say(
                "{total} measured since {since} · {passed} pass · {failed} fail · {undecided} undecided",
                total=sum(counts.values()),
                since=since,
                passed=passed,
                failed=failed,
                undecided=undecided,
            )
        )
        for at, chip in enumerate(self.chips):
            chip.setVisible(at < len(self._last))
            if at < len(self._last):
                listing = self._last[at]
                name = listing.serial[-11:] or listing.measured[11:19]
                chip.setText(f"{translated(verdict_word(listing.verdict))}\n{name.replace('&', '&&')}")
                chip.setStyleSheet(f"background: {VERDICT_COLOURS[listing.verdict]}")

    def _open(self, at: int) -> None:
        self._station.open_record(self._last[at].id, is_own=True)
