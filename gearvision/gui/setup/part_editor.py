"""Making and changing parts."""

from dataclasses import replace

from PyQt5.QtCore import QTimer
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QMenu, QWidget

from gearvision.drawings.dxf_file import is_drawing
from gearvision.drawings.nominal_tooth import read_drawn_tooth
from gearvision.evaluation.data_block import Block, read_block, texts_of_part
from gearvision.evaluation.results import Measurement
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.entries import HEIGHTS
from gearvision.gear.part import Part
from gearvision.gear.part_file import load_part
from gearvision.gear.standards.table import ToleranceTable
from gearvision.gear.table_file import share_table
from gearvision.gui.setup.block_view import BlockView
from gearvision.gui.setup.table_editor import TableEditor
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import (
    button,
    captioned,
    choice,
    column,
    label,
    panel,
    part_choices,
    refill,
    row,
    scrolled,
)
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.messages import cautions
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import say, sentences
from gearvision.plant.parts import publish
from gearvision.plant.server import Server
from gearvision.reports.charts.diagrams import part_charts
from gearvision.station.plant_link import take_parts
from gearvision.station.request import Request
from gearvision.station.sources import File

_NO_DRAWING = say("The gear is drawn here as soon as it has its teeth and its module.")
_IMPORTED = say("Part files and drawings (*.toml *.dxf *.DXF)")
_OF_INVOLUTES: dict = {
    "tolerance_class": None,
    "radial_class": None,
    "thickness_code": "",
    "k_chart": (),
    "class_name": "",
}
_PAUSE_MS = 250
_BLOCK_WIDTH_PX = 700


class PartEditor(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station, self._last_edited = station, ""
        self._shown = Part()  # it also holds what has no row: the part's own table, and its drawn teeth
        self.chooser, self.rows = choice({}, self._load), BlockView()
        self.drawing, self.fault = ChartGrid(1, empty=_NO_DRAWING), label(style="fault")
        self.fill = button(say("&Fill from the gear"), self._fill, icon="camera-iris")
        self.save = button(say("&Save"), self._save, "primary", icon="content-save")
        self.publish = button(say("P&ublish"), self._publish, icon="database-arrow-up")
        more = button(say("More"), lambda: None, icon="dots-horizontal")
        more.setMenu(menu := QMenu(more))
        menu.addAction(translated(say("Import a part file or a drawing…")), self._import)
        menu.addAction(translated(say("Enter a tolerance table…")), self.edit_table)
        self.use_drawing = menu.addAction("", self._toggle_drawing)
        menu.addAction(translated(say("Retire this part")), self._retire)
        self._scroll = scrolled(self.rows)
        block = column((self._scroll, 1), self.fault, row((self.rows.add_limit, 1), (self.rows.add_entry, 1)))
        top = row((captioned(say("&Part"), self.chooser), 1), self.fill, more, self.publish, self.save)
        self.setLayout(column(top, (row(panel(block, _BLOCK_WIDTH_PX), (self.drawing, 1)), 1)))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS, timeout=self._draw)
        self.rows.edited.connect(self._follow_edit)
        self.rows.field("units").activated.connect(self._convert)
        self._list(station.settings.part_file)

    def _follow_edit(self, key: str) -> None:
        self._last_edited = key
        self._pause.start()

    def _block(self, **texts: str) -> Block:
        return read_block(self.rows.texts() | texts, self._shown, self._tables, self._last_edited)

    @property
    def _tables(self) -> dict[str, ToleranceTable]:
        return {table.name: table for table in self._station.model.library.tables.values()}

    def _draw(self) -> None:
        """A row that is wrong is marked, and the picture is drawn from the others."""
        self._pause.stop()
        block = self._block()
        self.rows.show_block(block)
        self.fault.setText(block.faults[""].message if "" in block.faults else "")
        self.fault.setVisible("" in block.faults)
        if block.part.drawing or (block.part.teeth and block.part.module_mm):
            self.drawing.show_charts(part_charts(block.part))
        elif not block.faults:
            self.drawing.show_charts([])
        if self.rows.isAncestorOf(focused := self.focusWidget()):
            self._scroll.widget().layout().activate()
            self._scroll.ensureWidgetVisible(focused)

    def _convert(self) -> None:
        """When the unit is changed, the lengths that are already there keep their size."""
        units = self.rows.texts()["units"]
        block = self._block(units=self._shown.units)
        texts = texts_of_part(replace(block.part, units=units))
        self._shown = replace(self._shown, units=units)
        if "" not in block.faults:
            self.rows.fill({key: text for key, text in texts.items() if key not in block.faults})

    def showEvent(self, event: QShowEvent) -> None:
        self._station.camera.lay("gears")
        self.publish.setVisible(bool(self._station.settings.plant))
        if self.chooser.count() != len(part_choices(self._station)) or self._is_stale:
            self._list(self.chooser.currentData())

    @property
    def _is_stale(self) -> bool:
        """Whether the plant or another program has replaced the part since it was loaded here."""
        return self._station.model.library.parts.get(self.chooser.currentData(), Part()) != self._loaded

    def part(self) -> Part:
        """Return the part as it is typed. If a row is wrong, bring it into view and raise its fault."""
        self._draw()
        block = self._block()
        for key in filter(None, list(block.faults)[:1]):
            self.rows.field(key).setFocus()
            self._scroll.ensureWidgetVisible(self.rows.field(key))
        return block.whole_part()

    def show_part(self, part: Part) -> None:
        self._shown = part
        self._offer_tables()
        self.rows.show_texts(texts_of_part(part))
        self._take_drawing(part.drawing)

    def _offer_tables(self) -> None:
        own = None if self._shown.shared_table else self._shown.table
        self.rows.offer_tables({"": own.name if own else term("none")} | {name: name for name in self._tables})
        if own:
            self.rows.add("shared_table")

    def edit_table(self) -> None:
        """A table is entered once, and then serves every part that names it."""
        form, editor, library = Form(), TableEditor(), self._station.model.library
        editor.show_table(self._block().part.table)
        form.addRow(editor)

        def share() -> str:
            if table := editor.table():
                share_table(table, library.folder)
            self._shown = replace(self._shown, table=None, shared_table="")
            self._offer_tables()
            self.rows.fill({"shared_table": table.name if table else ""})
            return ""

        text = say("A change here holds for every part that uses this table.")
        dialogs.Question(self, say("Tolerance table"), text, form, share).ask()
        self._station.refresh()
        self._draw()

    def _list(self, current: str) -> None:
        self._station.refresh()
        refill(
            self.chooser,
            {"": say("New part")} | {file: name for file, name in part_choices(self._station).items() if file},
            current,
        )
        self._load()

    def _load(self) -> None:
        self._loaded = self._station.model.library.parts.get(self.chooser.currentData(), Part())
        self.show_part(self._loaded)

    def _require_not_stale(self) -> None:
        """Warn once. What was typed stays, so that it can still be saved on purpose."""
        if self._is_stale:
            self._loaded = self._station.model.library.parts.get(self.chooser.currentData(), Part())
            raise window_errors.PART_CHANGED_MEANWHILE()

    def _publish(self) -> None:
        self._require_not_stale()
        station, settings = self._station, self._station.settings
        part = station.model.library.revised(self.part(), self.chooser.currentData())

        def done(_: None) -> None:
            take_parts(station.model.library, [part])
            self._list(station.model.library.with_code(part.name) or "")
            station.tell(
                say(
                    "Published {part}, revision {revision}. Every station takes it at its next sync.",
                    part=part.name,
                    revision=part.revision,
                )
            )

        station.jobs.run_aside(lambda: publish(Server(settings.plant), part, settings.station, settings.operator), done)

    def _save(self) -> None:
        part = self.part()
        self._require_not_stale()
        if part.name in self._station.model.plant.published_names:
            raise window_errors.PART_OF_THE_PLANT()
        self._list(name := self._station.model.library.save(part, self.chooser.currentData()))
        self._station.change(part_file=name)
        self._station.tell(say("Saved {part}. It is now the part on the Inspect screen.", part=part.name))

    def _import(self) -> None:
        for path in dialogs.ask_to_open(self, say("Import a part file or a drawing"), _IMPORTED)[:1]:
            if is_drawing(path):
                self._fill_from(path)
                return
            part = load_part(path)
            self._list("")
            self.show_part(part)
            self._station.tell(say("Check the part, then save it."))

    def _fill_from(self, path: str) -> None:
        self._identify(Request(source=File(path), part=""))

    def _identify(self, request: Request) -> None:
        model = self._station.model
        self._station.jobs.run(lambda: model.inspect(replace(request, is_stored=False)).measurement, self._take_gear)

    def _toggle_drawing(self) -> None:
        kind = self._block().part.kind
        if self._shown.drawing:
            self._take_drawing(None)
        elif paths := dialogs.ask_to_open(self, say("Open the drawing of the teeth"), dialogs.DRAWINGS):
            self._station.jobs.run(lambda: read_drawn_tooth(paths[0], kind), self._take_drawing)

    def _take_drawing(self, drawn: DrawnTooth | None) -> None:
        self._shown = replace(self._shown, drawing=drawn, **(_OF_INVOLUTES if drawn else {}))
        text = say("Remove the drawing") if drawn else say("Use a drawing for teeth that are not involute…")
        self.use_drawing.setText(translated(text))
        self._draw()

    def _retire(self) -> None:
        if name := self.chooser.currentData():
            self._station.tell(
                say(
                    "The part is retired, and its file is now {name}. To bring it back, import that file.",
                    name=self._station.model.library.retire(name),
                )
            )
            self._list("")

    def _fill(self) -> None:
        typed = self._block().part
        self._station.camera.lay("gears")
        self._identify(Request(part=Part(**{key: getattr(typed, key) for key in HEIGHTS})))

    def _take_gear(self, measurement: Measurement) -> None:
        result = measurement.gears[0]
        doubts = [notice.message for notice in result.warnings if notice.effect != "note"]
        unfit = [
            each for each in result.warnings if each.effect == "no_grade" and each.code != cautions.COARSE_DRAWING.code
        ]
        if len(measurement.gears) > 1 or unfit:
            cause = sentences(*doubts) or say("Lay down only one gear.")
            raise window_errors.NOTHING_FILLED_IN(cause=cause)
        gear = result.gear
        pitch = result.candidates[0].diametral_pitch if result.candidates else None
        found: dict = {
            "name": self.rows.texts()["name"] or f"z{gear.teeth} m{gear.module_mm:.4g}",
            "kind": "internal" if gear.internal else "external",
            "teeth": gear.teeth,
            "module_mm": gear.module_mm and round(gear.module_mm, 6),
            "pressure_angle_deg": gear.pressure_angle_deg,
            "profile_shift": round(gear.profile_shift or 0, 2) + 0.0,
            "addendum_coefficient": gear.addendum_coefficient,
            "bore_shape": gear.bore_shape or "",
            "datum": result.datum,
        }
        texts = texts_of_part(Part(**found, diametral_pitch=pitch))
        self.rows.fill({key: texts[key] for key in found})
        self._station.tell(
            sentences(
                say("Filled in from the gear: {gear}. Check it against the drawing, then save.", gear=gear), *doubts
            )
        )
