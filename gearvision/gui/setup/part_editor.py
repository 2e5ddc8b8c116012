"""Making and changing parts."""

from dataclasses import replace

from PyQt5.QtCore import QTimer
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QComboBox, QGridLayout, QLineEdit, QTabWidget, QWidget

from gearvision.base.text import parse_number
from gearvision.drawings.dxf_file import is_drawing
from gearvision.drawings.nominal_tooth import read_drawn_tooth
from gearvision.evaluation.results import Measurement
from gearvision.gear.characteristics import CHARACTERISTICS
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.meanings import MEANINGS
from gearvision.gear.part import ENTRIES, HEIGHTS, Limit, Part
from gearvision.gear.part_file import load_part
from gearvision.gui.setup.table_editor import TableEditor
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets import dialogs
from gearvision.gui.widgets.basic import (
    STRETCH,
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
    tip,
)
from gearvision.gui.widgets.chart_view import ChartGrid
from gearvision.gui.widgets.form import Form
from gearvision.gui.widgets.tables import GridView
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import window_errors
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import joined, lowered, say, sentences, with_unit
from gearvision.plant.parts import publish
from gearvision.plant.server import Server
from gearvision.reports.charts.diagrams import limits_grid, part_charts
from gearvision.station.plant_link import take_parts
from gearvision.station.request import Request
from gearvision.station.sources import File

_SECTIONS = {
    "gear": say("Gear"),
    "tolerance": say("Tolerance"),
    "evaluation": say("Evaluation"),
    "design": say("Design"),
}
_NO_DRAWING = say("The gear is drawn here as you type.")
_IMPORTED = say("Part files and drawings (*.toml *.dxf *.DXF)")
_PAUSE_MS = 150


class PartEditor(QWidget):
    def __init__(self, station: Workstation) -> None:
        super().__init__()
        self._station = station
        self.chooser, self.name = choice({}, self._load), QLineEdit(maxLength=200)
        self.revision = QLineEdit(maxLength=20, maximumWidth=70)
        self.forms = {section: Form() for section in _SECTIONS}
        for key, entry in ENTRIES.items():
            box = choice({each: term(each) for each in entry.choices}) if entry.choices else None
            self.forms[entry.section].add(key, entry.label, box)
        self.limits = {key: (QLineEdit(), QLineEdit()) for key in CHARACTERISTICS}
        self.code = self.forms["gear"].add("code", say("Code for a scanner"), hint=say("its name"))
        self.drawing, self.judged = ChartGrid(2, empty=_NO_DRAWING), GridView(empty=say("The limits appear here."))
        self.table = TableEditor()
        self.drawn_tooth: DrawnTooth | None = None
        self.use_drawing = self.forms["design"].add(
            "drawing", say("Teeth that are not involute"), button("", self._toggle_drawing)
        )
        self.tabs = QTabWidget(objectName="views")
        hint = label(say("What is left empty is identified from the gear, or takes its usual value."), "quiet")
        for section, title in _SECTIONS.items():
            self.tabs.addTab(scrolled(panel(column(self.forms[section], STRETCH))), translated(title))
        self.tabs.addTab(scrolled(panel(column(self._limits_grid(), STRETCH))), translated(say("Own limits")))
        self.tabs.addTab(self.table, translated(say("Own table")))
        self.fill = button(say("&Fill from the gear"), self._fill, icon="camera-iris")
        self.save = button(say("&Save"), self._save, "primary", icon="content-save")
        self.publish = button(say("P&ublish"), self._publish, icon="database-arrow-up")
        top = row(
            (captioned(say("&Part"), self.chooser), 1),
            (captioned(say("&Name"), self.name), 1),
            captioned(say("Re&vision"), self.revision),
            self.publish,
            self.save,
        )
        tools = row(
            self.fill, button(say("&Import…"), self._import, icon="import"), button(say("&Retire"), self._retire)
        )
        right = column((self.drawing, 3), (self.judged, 2))
        self.setLayout(column(top, (row(panel(column((self.tabs, 1), hint, tools), 580), (right, 1)), 1)))
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS, timeout=self._draw)
        for field in self.tabs.findChildren(QLineEdit):
            field.textChanged.connect(lambda: self._pause.start())
        for box in self.tabs.findChildren(QComboBox):
            box.currentIndexChanged.connect(lambda: self._pause.start())
        self.table.changed.connect(lambda: self._pause.start())
        self._list(station.settings.part_file)

    def _limits_grid(self) -> QGridLayout:
        grid = QGridLayout(spacing=2)
        for x, text in enumerate((say("These override the class"), say("Lower"), say("Upper"))):
            grid.addWidget(label(text, "quiet", wrap=False), 0, x)
        for y, (key, item) in enumerate(CHARACTERISTICS.items(), 1):
            name = label(with_unit(item.label, item.unit), wrap=False)
            name.setToolTip(tip(MEANINGS[key]))
            for x, widget in enumerate((name, *self.limits[key])):
                grid.addWidget(widget, y, x)
        return grid

    def _draw(self) -> None:
        """While what is typed is no gear, the reason stands in the drawing's place."""
        try:
            part = self.part()
            charts, limits, text = part_charts(part), limits_grid(part), _NO_DRAWING
        except GearVisionError as error:
            charts, limits, text = [], None, joined([_NO_DRAWING, error.message], "\n")
        self.drawing.empty.setText(text)
        self.drawing.show_charts(charts)
        self.judged.show_grid(limits)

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
        values = {}
        for key, entry in ENTRIES.items():
            form = self.forms[entry.section]
            values[key] = form.text(key) if entry.choices or entry.is_text else form.optional(key, entry.whole)
        limits = {}
        for key, fields in self.limits.items():
            name = say("The limit of {characteristic}", characteristic=lowered(CHARACTERISTICS[key].name))
            lower, upper = (parse_number(field.text(), name) if field.text().strip() else None for field in fields)
            if (
                CHARACTERISTICS[key].signed
                and CHARACTERISTICS[key].is_deviation
                and lower is None
                and upper is not None
            ):
                lower = -upper  # as in a part file, one number limits a signed deviation both ways
            if (lower, upper) != (None, None):
                limits[key] = Limit(lower, upper)
        if "over_pins" in limits and not values["pin_diameter_mm"]:
            raise window_errors.NO_PIN_DIAMETER()
        return Part(
            name=self.name.text().strip(),
            revision=self.revision.text().strip(),
            code=self.code.text().strip(),
            limits=limits,
            table=self.table.table(),
            drawing=self.drawn_tooth,
            **values,
        )

    def show_part(self, part: Part) -> None:
        self.name.setText(part.name)
        self.revision.setText(part.revision)
        self.code.setText(part.code)
        self.table.show_table(part.table)
        self._take_drawing(part.drawing)
        for key, entry in ENTRIES.items():
            self.forms[entry.section].fill(**{key: getattr(part, key)})
        for key, fields in self.limits.items():
            limit = part.limits.get(key, Limit())
            for field, bound in zip(fields, (limit.lower, limit.upper), strict=True):
                field.setText("" if bound is None else f"{bound:.12g}")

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
        kind = self.forms["gear"].text("kind")
        if self.drawn_tooth:
            self._take_drawing(None)
        elif paths := dialogs.ask_to_open(self, say("Open the drawing of the teeth"), dialogs.DRAWINGS):
            self._station.jobs.run(lambda: read_drawn_tooth(paths[0], kind), self._take_drawing)

    def _take_drawing(self, drawn: DrawnTooth | None) -> None:
        self.drawn_tooth = drawn
        self.use_drawing.setText(say("Remove the drawing") if drawn else say("Use a drawing as the nominal…"))
        self._pause.start()

    def _retire(self) -> None:
        if name := self.chooser.currentData():
            self._station.tell(
                say(
                    "The part's file is now {name}. Import brings it back.",
                    name=self._station.model.library.retire(name),
                )
            )
            self._list("")

    def _fill(self) -> None:
        station = self._station
        heights: dict = {key: self.forms[ENTRIES[key].section].optional(key) for key in HEIGHTS}
        station.camera.lay("gears")
        self._identify(Request(part=Part(**heights)))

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
        self.forms["gear"].fill(
            kind="internal" if gear.internal else "external",
            teeth=gear.teeth,
            module_mm=gear.module_mm and round(gear.module_mm, 6),
            pressure_angle_deg=gear.pressure_angle_deg,
            profile_shift=round(gear.profile_shift or 0, 2) + 0.0,
            addendum_coefficient=gear.addendum_coefficient,
        )
        self.forms["evaluation"].fill(datum=result.datum)
        self.name.setText(self.name.text() or f"z{gear.teeth} m{gear.module_mm:.4g}")
        self._station.tell(
            sentences(
                say("Filled in from the gear: {gear}. Check it against the drawing, then save.", gear=gear), *doubts
            )
        )
