"""Finding stored results, and what can be done with them."""

from collections.abc import Callable, Iterable
from datetime import date

from PyQt5.QtCore import QDate, Qt, QTimer
from PyQt5.QtGui import QKeyEvent, QMouseEvent, QShowEvent
from PyQt5.QtWidgets import QDateEdit, QLineEdit, QStackedWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, Line, button, captioned, choice, column, panel, part_choices, row
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.records.archive import Archive
from gearvision.records.record import Record
from gearvision.records.selection import VERDICTS, Listing, Selection
from gearvision.records.traceability import FIELDS
from gearvision.reports.comparison import comparison_sheet
from gearvision.reports.sheet import Grid, Sheet
from gearvision.reports.wording import LISTING_HEADINGS, listing_row
from gearvision.station.request import Outcome

PAGE = 200
_ORDERS = ("measured_ms", "part", *FIELDS, "station", "verdict", "kind", "reason")  # by column
_FILTERS = {
    "part": say("&Part"),
    **{key: field.caption for key, field in FIELDS.items() if field.names_the_gear},
    "station": say("Stat&ion"),
}
_ANY_DAY = QDate(2000, 1, 1)


class _DayEdit(QDateEdit):
    """Its first day stands for any. Delete goes back to that."""

    def __init__(self) -> None:
        super().__init__(calendarPopup=True, displayFormat="yyyy-MM-dd", specialValueText=translated(term("any")))
        self.setMinimumDate(_ANY_DAY)
        self.setDate(_ANY_DAY)

    @property
    def day(self) -> date | None:
        return None if self.date() == _ANY_DAY else self.date().toPyDate()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key_Delete, Qt.Key_Backspace):
            self.setDate(_ANY_DAY)
        elif self.day is None and event.key() in (Qt.Key_Up, Qt.Key_Down):
            self.setDate(QDate.currentDate())
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        super().mousePressEvent(event)
        if self.day is None:
            self.calendarWidget().showToday()


class HistoryPage(QStackedWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn, self._skip, self.total = station, 0, 0, 0
        self._selection = Selection()
        self.found: list[Listing] = []
        self.filters = {key: QLineEdit(placeholderText=translated(term("any"))) for key in _FILTERS}
        self.since, self.until, self._order = _DayEdit(), _DayEdit(), ""
        self.verdict = choice({"": term("any")} | {verdict: term(verdict) for verdict in VERDICTS}, self.search)
        self.table = GridView(-1, say("Stored results appear here. Measure a gear, or widen the search."))
        self.count = Line()
        self.newer = button("", lambda: self.search(self._skip - PAGE), icon="chevron-left")
        self.older = button("", lambda: self.search(self._skip + PAGE), icon="chevron-right")
        self.open = button(say("&Open"), self._open)
        self.again = button(say("Evaluate &again…"), self._again)
        self.void = button(say("Voi&d…"), self._void)
        self.export = dialogs.export_button(station, self._to_export)
        self.compare, self.comparison = button(say("&Compare"), self._compare), SheetView(station)
        self.back = button(say("&Back to the list"), lambda: self.setCurrentIndex(0), icon="arrow-left")
        fields = (*self.filters.values(), self.since, self.until, self.verdict)
        captions = (*_FILTERS.values(), say("&From"), say("&To"), say("&Verdict"))
        self._filters = row(*map(captioned, captions, fields))
        actions = (self.open, self.compare, self.again, self.void, self.export, button(say("Bac&k up…"), self._back_up))
        bottom = row(self.newer, self.older, (self.count, 1), *actions)
        for layout in (
            column(self._filters, (self.table, 1), bottom),
            column(row(self.back, STRETCH), self.comparison),
        ):
            self.addWidget(panel(layout))
            layout.setContentsMargins(9, 9, 9, 9)
        self._pause = QTimer(self, singleShot=True, interval=150, timeout=self.search)
        for field in self.filters.values():
            field.textChanged.connect(lambda: self._pause.start())
        for day in (self.since, self.until):
            day.dateChanged.connect(lambda: self._pause.start())
        header = self.table.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.sortIndicatorChanged.connect(self._sort)
        self.table.activated.connect(self._open)
        station.records_changed.connect(lambda: self.search(self._skip) if self.isVisible() else None)

    def showEvent(self, event: QShowEvent) -> None:
        self.search()

    def search(self, skip: int = 0) -> None:
        self._turn = turn = self._turn + 1
        texts = {key: field.text().strip() for key, field in self.filters.items()}
        names: dict = {key: text and f"*{text}*" for key, text in texts.items()}
        selection = Selection(**names, verdict=self.verdict.currentData(), since=self.since.day, until=self.until.day)
        self._selection, self._skip, store = selection, max(skip, 0), self._station.model.shown_records
        self._station.jobs.run_aside(
            lambda: (store().find(selection, PAGE, max(skip, 0), self._order), sum(store().count(selection).values())),
            lambda found: self._show(found) if turn == self._turn else None,
        )

    def _show(self, found: tuple[list[Listing], int]) -> None:
        self.found, self.total = found
        rows = [[*listing_row(each), each.worded_reason] for each in self.found]
        self.table.show_grid(
            Grid("", [[*LISTING_HEADINGS, say("Reason")], *rows]), [each.verdict for each in self.found]
        )
        self.table.horizontalHeader().setSortIndicatorShown(True)
        text = say(
            "Records {first:,} to {last:,} of {total:,}. With no row chosen, Export takes all.",
            first=self._skip + 1,
            last=self._skip + len(self.found),
            total=self.total,
        )
        self.count.setText(text if self.found else say("No record matches."))
        self.newer.setEnabled(self._skip > 0)
        self.older.setEnabled(self._skip + PAGE < self.total)

    def _chosen(self) -> list[Listing]:
        return [self.found[at] for at in sorted(index.row() for index in self.table.selectionModel().selectedRows())]

    def _one(self) -> Listing:
        if len(chosen := self._chosen()) != 1:
            raise window_errors.CHOOSE_ONE_RECORD()
        return chosen[0]

    def _own(self) -> Listing:
        settings = self._station.settings
        if (listing := self._one()).station != settings.station and settings.plant and settings.show_plant:
            raise window_errors.HELD_ELSEWHERE(station=listing.station)
        return listing

    def _open(self) -> None:
        self._station.open_record(self._one().id)

    def _sort(self, column: int, order: int) -> None:
        """The records sort, and not only the page in view."""
        self._order = _ORDERS[column] if 0 <= column < len(_ORDERS) else ""
        if self._order and order == Qt.DescendingOrder:
            self._order = f"-{self._order}"
        self.search()

    def _compare(self) -> None:
        if len(chosen := self._chosen()) != 2:
            raise window_errors.CHOOSE_TWO_RECORDS()

        def show(sheet: Sheet) -> None:
            self.comparison.show_sheet(sheet)
            self.setCurrentIndex(1)

        archive = self._station.model.shown_records
        self._station.jobs.run_aside(
            lambda: comparison_sheet(*(archive().load(each.id, False) for each in chosen[::-1])), show
        )

    def _again(self) -> None:
        station, listing, form = self._station, self._own(), Form()
        parts = {name: text for name, text in part_choices(station).items() if name}
        form.add("part", say("Against"), choice({"": say("the part as it was then")} | parts))
        text = say(
            "The stored outline is evaluated again. The result is a new record, linked to this one, which stays."
        )
        if not dialogs.may_proceed(self, station):
            return
        if (name := dialogs.Question(self, say("Evaluate again"), text, form, lambda: form.text("part")).ask()) is None:
            return

        operator = station.settings.operator
        station.work_for(lambda: station.model.evaluate_again(listing.id, name or None, operator, True), self._show_new)

    def _show_new(self, outcome: Outcome) -> None:
        if outcome.error:
            raise outcome.error
        self._station.in_view.show_in_detail(outcome.records[0])

    def _void(self) -> None:
        station, listing, form = self._station, self._own(), Form()
        form.add("reason", say("Reason"))
        text = say(
            "A void record is kept with its reason, and left out of counts and statistics. This cannot be undone."
        )
        if dialogs.may_proceed(self, station) and (
            reason := dialogs.Question(self, say("Void"), text, form, lambda: form.required("reason")).ask()
        ):
            operator = station.settings.operator
            station.jobs.run_aside(lambda: station.model.void(listing.id, reason, operator))

    def _to_export(self) -> tuple[str, int, Callable[[], Iterable[Record]]]:
        chosen, selection, store = self._chosen(), self._selection, self._station.model.shown_records
        name = f"{chosen[0].part} {chosen[0].serial}" if len(chosen) == 1 else "GearVision records"
        return (name, len(chosen) or self.total, lambda: _loaded(store(), chosen, selection))

    def _back_up(self) -> None:
        station = self._station
        if path := dialogs.ask_to_save(self, station, "GearVision backup", ".sqlite"):
            station.write(path, lambda: station.model.back_up_records(path))


def _loaded(archive: Archive, chosen: list[Listing], selection: Selection) -> Iterable[Record]:
    return (archive.load(each.id) for each in reversed(chosen or archive.find(selection)))
