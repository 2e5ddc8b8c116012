"""The Export button, and the dimensions that are typed in before a first-article report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PyQt5.QtWidgets import QHeaderView, QMenu, QPushButton, QTableWidget, QTableWidgetItem, QWidget

from gearvision.gear.printed import parse_value
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import button
from gearvision.gui.widgets.form import Form
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.text import joined, say, with_unit
from gearvision.records.archive import Archive
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.reports.exports.export import KINDS, export
from gearvision.reports.first_article import item_of, samples_of

Chosen = Callable[[], tuple[str, int, Callable[[], Iterable[Record]]]]
"""Gives a name for the file, how many records there are, and what loads them in a job."""


def loaded(archive: Archive, listings: Sequence[Listing]) -> Iterable[Record]:
    """Load the records one by one, the oldest first."""
    return (archive.load(each.id) for each in reversed(listings))


def export_button(station: Workstation, chosen: Chosen) -> QPushButton:
    own = button(say("E&xport"), lambda: None, icon="export-variant")
    own.setMenu(menu := QMenu(own))

    def write(kind: str, path: Path | str | None, load: Callable[[], Iterable[Record]]) -> None:
        if path:
            station.write(path, lambda: export(load(), kind, Path(path), station.settings.style))

    def write_first_article(name: str, suffix: str, samples: list[Record]) -> None:
        if completed := with_typed_dimensions(own, station, samples):
            write("first-article", dialogs.ask_to_save(own, station, name, suffix), lambda: completed)

    def run(kind: str, suffix: str) -> None:
        name, count, load = chosen()
        if not count:
            raise window_errors.NOTHING_TO_EXPORT()
        if kind == "first-article":
            station.jobs.run_aside(lambda: samples_of(load()), partial(write_first_article, name, suffix))
        elif kind in ("pdf", "short-pdf") and count > 1:
            write(kind, dialogs.ask_for_folder(own, say("A folder for the reports")), load)
        else:
            write(kind, dialogs.ask_to_save(own, station, name, suffix), load)

    entries = [(details.label, kind, details.suffix) for kind, details in KINDS.items()]
    for text, kind, suffix in [*entries, (say("First-article workbook"), "first-article", ".xlsx")]:
        menu.addAction(translated(text) + "…", partial(run, kind, suffix))
    return own


def with_typed_dimensions(parent: QWidget, station: Workstation, samples: list[Record]) -> list[Record] | None:
    """Ask for the dimensions that the station cannot see, and store them. Return None if the user cancels."""
    part = samples[0].conditions.part
    if not part.dimensions:
        return samples
    items = [item_of(dimension, part) for dimension in part.dimensions]
    names = [_sample_name(record, place) for place, record in enumerate(samples, 1)]
    table = QTableWidget(len(samples), len(items), minimumHeight=360)
    table.setHorizontalHeaderLabels(translated(with_unit(item.name, item.shown_unit)) for item in items)
    table.setVerticalHeaderLabels(map(translated, names))
    table.horizontalHeader().setSectionResizeMode(QHeaderView.Stretch)
    before = {}
    for y, record in enumerate(samples):
        for x, item in enumerate(items):
            before[y, x] = f"{item.shown(record.typed[item.name]):.8g}" if item.name in record.typed else ""
            table.setItem(y, x, QTableWidgetItem(before[y, x]))

    def store() -> list[Record]:
        table.setCurrentItem(None)  # this takes in the cell that is still being typed
        changed, typed = {}, [dict(record.typed) for record in samples]
        for (y, x), earlier in before.items():
            if (text := table.item(y, x).text().strip()) != earlier:
                item = items[x]
                value = parse_value(text, joined([item.name, names[y]]), item.unit, item.shown_unit) if text else None
                changed[samples[y].identity.gear_id, item.name] = value
                typed[y].pop(item.name, None)
                typed[y] |= {} if value is None else {item.name: value}
        station.model.type_in(changed, station.settings.operator)
        return [replace(record, typed=own) for record, own in zip(samples, typed, strict=True)]

    form = Form()
    form.addRow(table)
    text = say("Type what was measured by other means. It is kept with each gear, and marked as typed in the report.")
    return dialogs.Question(parent, say("Typed dimensions"), text, form, store).ask()


def _sample_name(record: Record, place: int) -> str:
    who = record.identity
    return joined([say("Cavity {cavity}", cavity=who.cavity) if who.cavity else "", who.serial or f"({place})"])
