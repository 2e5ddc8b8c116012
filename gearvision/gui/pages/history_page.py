"""Finding stored results, and what can be done with them."""

from collections.abc import Callable, Iterable

from PyQt5.QtCore import QTimer
from PyQt5.QtGui import QColor, QShowEvent
from PyQt5.QtWidgets import QLineEdit, QWidget

from gearvision.base.errors import GearVisionError
from gearvision.base.text import parse_day
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import Form, GridView, button, captioned, choice, column, label, part_choices, row
from gearvision.records.again import evaluate_again
from gearvision.records.record import Record
from gearvision.records.selection import VERDICTS, Listing, Selection
from gearvision.reports.chart import VERDICT_COLOURS
from gearvision.reports.sheet import Grid
from gearvision.reports.wording import LISTING_HEADINGS, listing_row

PAGE = 200


class HistoryPage(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._turn, self._skip, self.total = station, 0, 0, 0
        self._selection = Selection()
        self.found: list[Listing] = []
        self.filters = {key: QLineEdit(placeholderText="any") for key in ("part", "batch", "serial")}
        self.filters |= {key: QLineEdit(placeholderText="YYYY-MM-DD") for key in ("since", "until")}
        self.verdict = choice({"": "any"} | {verdict: verdict for verdict in VERDICTS}, self.search)
        self.table, self.count = GridView(wide=-1), label()
        self.newer, self.older = (
            button("&Newer", lambda: self.search(self._skip - PAGE)),
            button("O&lder", lambda: self.search(self._skip + PAGE)),
        )
        self.open = button("&Open", self._open)
        self.again = button("Evaluate &again…", self._again)
        self.void = button("Voi&d…", self._void)
        self.export = dialogs.export_button(station, self._to_export)
        captions = ("&Part", "&Batch", "&Serial", "&From", "&To")
        filters = row(*map(captioned, captions, self.filters.values()), captioned("&Verdict", self.verdict))
        actions = (
            self.open,
            self.again,
            self.void,
            self.export,
        )
        bottom = row((self.count, 1), self.newer, self.older, *actions, button("Bac&k up…", self._back_up))
        self.setLayout(column(filters, (self.table, 1), bottom))
        self._pause = QTimer(self, singleShot=True, interval=150, timeout=self.search)
        for field in self.filters.values():
            field.textChanged.connect(lambda: self._pause.start())
        self.table.activated.connect(self._open)
        station.records_changed.connect(lambda: self.search(self._skip) if self.isVisible() else None)

    def showEvent(self, event: QShowEvent) -> None:
        self.search()

    def search(self, skip: int = 0) -> None:
        self._turn = turn = self._turn + 1
        texts = {key: field.text().strip() for key, field in self.filters.items()}
        try:
            since, until = (parse_day(texts[key], "A date") if texts[key] else None for key in ("since", "until"))
        except GearVisionError as error:
            self._show(([], 0))
            self.count.setText(error.message)
            return
        part, batch, serial = (f"*{texts[key]}*" if texts[key] else "" for key in ("part", "batch", "serial"))
        selection = Selection(
            part=part, batch=batch, serial=serial, verdict=self.verdict.currentData(), since=since, until=until
        )
        self._selection, self._skip, store = selection, max(skip, 0), self._station.store
        self._station.jobs.run(
            lambda: (store().find(selection, PAGE, max(skip, 0)), sum(store().count(selection).values())),
            lambda found: self._show(found) if turn == self._turn else None,
        )

    def _show(self, found: tuple[list[Listing], int]) -> None:
        self.found, self.total = found
        self.table.show_grid(
            Grid("", [[*LISTING_HEADINGS, "Reason"], *([*listing_row(each), each.reason] for each in self.found)])
        )
        for at, listing in enumerate(self.found):
            self.table.item(at, LISTING_HEADINGS.index("Verdict")).setForeground(
                QColor(VERDICT_COLOURS[listing.verdict])
            )
        shown = f"Records {self._skip + 1:,} to {self._skip + len(self.found):,} of {self.total:,}. "
        self.count.setText(shown + "With no row chosen, Export takes all." if self.found else "No record matches.")
        self.newer.setEnabled(self._skip > 0)
        self.older.setEnabled(self._skip + PAGE < self.total)

    def _chosen(self) -> list[Listing]:
        return [self.found[at] for at in sorted(index.row() for index in self.table.selectionModel().selectedRows())]

    def _one(self) -> Listing:
        if len(chosen := self._chosen()) != 1:
            raise GearVisionError("no_record", "Choose one record first.")
        return chosen[0]

    def _open(self) -> None:
        self._station.open_record(self._one().id)

    def _again(self) -> None:
        station, listing, form = self._station, self._one(), Form()
        parts = {name: text for name, text in part_choices(station).items() if name}
        form.add("part", "Against", choice({"": "the part as it was then"} | parts))
        text = "The stored outline is evaluated again. The result is a new record, linked to this one, which stays."
        if not dialogs.may_proceed(self, station):
            return
        if (name := dialogs.Question(self, "Evaluate again", text, form, lambda: form.text("part")).ask()) is None:
            return

        def work() -> Record:
            earlier, part = station.store().load(listing.id), station.library.parts.get(name)
            return station.keep([evaluate_again(earlier, part, station.settings.operator)])[0][0]

        station.jobs.run(work, station.show_in_detail)

    def _void(self) -> None:
        station, listing, form = self._station, self._one(), Form()
        form.add("reason", "Reason")
        text = "A void record is kept with its reason, and left out of counts and statistics. This cannot be undone."
        if dialogs.may_proceed(self, station) and (
            reason := dialogs.Question(self, "Void", text, form, lambda: form.required("reason")).ask()
        ):
            operator = station.settings.operator
            station.jobs.run(
                lambda: station.store().void(listing.id, reason, operator), lambda _: station.records_changed.emit()
            )

    def _to_export(self) -> tuple[str, int, Callable[[], Iterable[Record]]]:
        chosen, selection, store = self._chosen(), self._selection, self._station.store
        name = f"{chosen[0].part} {chosen[0].serial}" if len(chosen) == 1 else "GearVision records"
        return (
            name,
            len(chosen) or self.total,
            lambda: (store().load(each.id) for each in reversed(chosen or store().find(selection))),
        )

    def _back_up(self) -> None:
        station = self._station
        if path := dialogs.ask_to_save(self, station, "GearVision backup", ".sqlite"):
            station.jobs.run(
                lambda: station.store().database.back_up(path), lambda _: station.tell(f"Backed up to {path}.")
            )
