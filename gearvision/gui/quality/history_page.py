"""Finding stored results, and what can be done with them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QLineEdit, QStackedWidget

from gearvision.gear.entries import MAKERS
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import STRETCH, Line, button, captioned, choice, column, panel, part_choices, row
from gearvision.gui.widgets.day_edit import DayEdit
from gearvision.gui.widgets.exporting import export_button, loaded
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.report_preview import preview
from gearvision.gui.widgets.sheet_view import SheetView
from gearvision.gui.widgets.tables import GridView
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import say
from gearvision.records.record import Record
from gearvision.records.selection import VERDICTS, Listing, Selection
from gearvision.records.traceability import FIELDS
from gearvision.reports.comparison import comparison_sheet
from gearvision.reports.sheet import Sheet
from gearvision.reports.wording import listing_grid
from gearvision.station.request import Outcome

PAGE = 200
_ORDERS = {"Time": "measured_ms", "Remarks": "kind"}  # any other column sorts by the field of its own name
_FILTERS = {
    "part": say("&Part"),
    **{key: field.caption for key, field in FIELDS.items() if field.names_the_gear},
    "station": say("Stat&ion"),
}


class HistoryPage(QStackedWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn, self._skip, self.total = station, 0, 0, 0
        self._selection = Selection()
        self.found: list[Listing] = []
        self._headings: list[str] = []
        self.filters = {key: QLineEdit(placeholderText=translated(term("any"))) for key in _FILTERS}
        self.since, self.until, self._order = DayEdit(), DayEdit(), ""
        self.verdict = choice({"": term("any")} | {verdict: term(verdict) for verdict in VERDICTS}, self.search)
        self.table = GridView(-1, say("Stored results appear here. Measure a gear, or widen the search."))
        self.count = Line()
        self.newer = button("", lambda: self.search(self._skip - PAGE), icon="chevron-left")
        self.older = button("", lambda: self.search(self._skip + PAGE), icon="chevron-right")
        self.open = button(say("&Open"), self._open)
        self.again = button(say("Evaluate &again…"), self._again)
        self.void = button(say("Voi&d…"), self._void)
        self.export = export_button(station, self._to_export)
        self.compare, self.comparison = button(say("&Compare"), self._compare), SheetView(station)
        self.back = button(say("&Back to the list"), lambda: self.setCurrentIndex(0), icon="arrow-left")
        self.preview = button(say("P&review"), self._preview)
        named = {key: captioned(caption, self.filters[key]) for key, caption in _FILTERS.items()}
        self._makers = {key: panel(named.pop(key)) for key in MAKERS}
        others = map(captioned, (say("&From"), say("&To"), say("&Verdict")), (self.since, self.until, self.verdict))
        self._filters = column(row(*named.values(), *others), row(*self._makers.values()))
        actions = (
            self.open,
            self.preview,
            self.compare,
            self.again,
            self.void,
            self.export,
            button(say("Bac&k up…"), self._back_up),
        )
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
        grid, reasons = listing_grid(self.found), [say("Reason"), *(each.worded_reason for each in self.found)]
        self._headings = [*grid.rows[0], reasons[0]]
        self.table.show_grid(
            replace(grid, rows=[[*own, reason] for own, reason in zip(grid.rows, reasons, strict=True)])
        )
        parts = self._station.snapshot.library.parts.values()
        for key, holder in self._makers.items():
            is_used = FIELDS[key].label in self._headings or any(key in part.needed for part in parts)
            holder.setVisible(is_used or bool(self.filters[key].text()))
        self.table.horizontalHeader().setSortIndicatorShown(True)
        text = say(
            "Records {first:,} to {last:,} of {total:,}. If you choose no row, Export takes all.",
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

    def _preview(self) -> None:
        station, record_id = self._station, self._one().id
        station.jobs.run_aside(lambda: station.model.shown_records().load(record_id), partial(preview, self, station))

    def _sort(self, column: int, order: int) -> None:
        """The records sort, and not only the page in view."""
        heading = self._headings[column] if 0 <= column < len(self._headings) else ""
        self._order = _ORDERS.get(heading, heading.lower())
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
            "The stored outline is evaluated again. The result becomes a new record that is linked to this "
            "one, and this one is kept."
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
        return (name, len(chosen) or self.total, lambda: loaded(store(), chosen or store().find(selection)))

    def _back_up(self) -> None:
        station = self._station
        if path := dialogs.ask_to_save(self, station, "GearVision backup", ".sqlite"):
            station.write(path, lambda: station.model.back_up_records(path))
