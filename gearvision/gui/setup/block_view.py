"""The rows of a part's data block. Only those that the part uses take room."""

from itertools import pairwise
from typing import Any

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QLineEdit, QPlainTextEdit, QWidget

from gearvision.evaluation.data_block import BALLOON, LIMIT, Block, Texts
from gearvision.gear.characteristics import CHARACTERISTICS, GRADED, describe
from gearvision.gear.entries import ENTRIES
from gearvision.gear.limit import LIMIT_NAMES, key_of
from gearvision.gear.meanings import MEANINGS
from gearvision.gear.printed import UNITS_MM
from gearvision.gui.widgets.basic import STRETCH, choice, label, panel, refill, row, searchable, set_good, tip
from gearvision.messages.language import translated
from gearvision.messages.terms import term
from gearvision.messages.text import say, with_unit

_HEADINGS = {
    "": say("Drawing"),
    "gear": say("Gear"),
    "design": say("Profile"),
    "tolerance": say("Tolerance"),
    "limits": say("Limits"),
    "master": say("Master gear"),
    "evaluation": say("Evaluation"),
    "traceability": say("Release"),
}
_SECTION_OF = {key: entry.section for key, entry in ENTRIES.items() if key != "diametral_pitch"}
_SECTION_OF |= {"k_chart": "design", "dimensions": "traceability"} | {
    LIMIT + name: "limits" for key in CHARACTERISTICS for name in LIMIT_NAMES if key_of(name) == key
}
_ROWS = [key for section in _HEADINGS for key in _SECTION_OF if _SECTION_OF[key] == section]
_ALWAYS = (
    *("name", "drawing_number", "revision", "units", "teeth", "module_mm", "pressure_angle_deg", "profile_shift"),
    *("face_width_mm", "bore_shape", "standard", "tolerance_class"),
)
# What a limit depends on stands beside it, with its short caption.
_BESIDE = {
    "span": ("span_teeth", "k"),
    "over_pins": ("pin_diameter_mm", say("Pin")),
    "test_radius": ("master_teeth", say("Master z")),
    "sector_pitch": ("sector_pitches", "k"),
}
# Rows that are of no use alone.
_BRINGS = {
    "tip_relief_um": ("tip_relief_diameter_mm",),
    "root_relief_um": ("root_relief_diameter_mm",),
    "hub_below_mm": ("hub_above_mm",),
    "hub_above_mm": ("hub_below_mm",),
    "master_thickness_mm": ("master_teeth",),
    LIMIT + "tip_relief": ("tip_relief_um", "tip_relief_diameter_mm"),
    LIMIT + "root_relief": ("root_relief_um", "root_relief_diameter_mm"),
}
_HINTS = {
    "code": say("its name"),
    "module_mm": say("such as 0.5, or 48 DP"),
    "class_name": say("such as AGMA Q8"),
    "k_chart": say("One point on each line: diameter, lower bound, upper bound"),
    "dimensions": say("One on each line, with any balloon number last. For example: Face width: 6 ±0.1 #7"),
}
_OF_SEVERAL_LINES = {"k_chart": say("K-chart"), "dimensions": say("Typed dimensions")}
_NAME, _FIELD, _NOMINAL, _COMPANION, _BALLOON = range(5)
_LINES = 4  # of the grid for each row: its section's heading, itself, its fault, and its companion's


class _Ticks(QWidget):
    """The field of an entry that is a list. A part file may have ticked more than is offered."""

    changed = pyqtSignal()

    def __init__(self, choices: tuple[str, ...]) -> None:
        super().__init__()
        self.boxes = {key: QCheckBox(translated(_word(key)), toggled=self.changed) for key in choices}
        self.setLayout(row(*self.boxes.values(), STRETCH))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.tick(())

    def ticked(self) -> tuple[str, ...]:
        return tuple(key for key, box in self.boxes.items() if box.isChecked())

    def tick(self, keys: tuple[str, ...]) -> None:
        for key, box in self.boxes.items():
            box.setChecked(key in keys)
            box.setVisible(key in keys or key not in CHARACTERISTICS or key in GRADED)


class BlockView(QWidget):
    """`edited` names the row. A row's widgets are made when it is first needed, and keep their place in the grid."""

    edited = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Any] = {}
        self.notes: dict[str, QLabel] = {}
        self._names: dict[str, QLabel] = {}
        self._nominals: dict[str, QLabel] = {}
        self._holders = {key: panel(row(STRETCH, label(text, "quiet", wrap=False))) for key, text in _BESIDE.values()}
        for holder in self._holders.values():
            holder.setParent(self)
        self._headings: dict[str, list[QWidget]] = {}
        self._asked: set[str] = set()
        self._shown: list[str] = []
        self._grid = QGridLayout(self, spacing=3)
        self._grid.setContentsMargins(0, 0, 8, 0)
        self._grid.setHorizontalSpacing(8)
        self._grid.setColumnStretch(_FIELD, 1)
        self._grid.setRowStretch(_LINES * len(_ROWS), 1)
        self.add_limit = searchable(say("Add a limit…"), self._offers(is_limit=True), self.add)
        self.add_entry = searchable(say("Add other data…"), self._offers(is_limit=False), self.add)

    def field(self, key: str) -> Any:
        if key not in self.fields:
            self.fields[key] = self._new_field(key)
            self.fields[key].setParent(self)
            self.fields[key].hide()
        return self.fields[key]

    def texts(self) -> Texts:
        """Read the rows from top to bottom. A balloon whose limit has gone goes with it."""
        keys = [key for key in _ROWS if key in self.fields]
        keys += [BALLOON + key.removeprefix(LIMIT) for key in self._shown if _has_a_balloon(key)]
        return {key: _text_in(self.fields[key]) for key in keys}

    def show_texts(self, texts: Texts) -> None:
        """Begin with another part."""
        self._asked = set()
        self.fill(dict.fromkeys(self.fields, "") | texts)

    def fill(self, texts: Texts) -> None:
        for key, text in texts.items():
            if key in self.fields or _is_given(key, text) or key in _ALWAYS:
                _put(self.field(key), text)
            if _is_given(key, text):
                self._asked.add(key.replace(BALLOON, LIMIT).replace(LIMIT + "k_chart", "k_chart"))

    def add(self, key: str) -> None:
        self._asked.add(key)
        self._arrange([*self._shown, key], self._is_in_inches)
        self.field(key).setFocus()
        self.edited.emit(key)

    def offer_tables(self, names: dict[str, str]) -> None:
        refill(self.field("shared_table"), names)

    def show_block(self, block: Block) -> None:
        """Give each row its nominal and its fault. The limits of a class get rows too, in which to override them."""
        in_inches = self._is_in_inches
        self._asked |= block.faults.keys()
        self._arrange([*_ALWAYS, *self._asked, *(LIMIT + name for name in block.limits)], in_inches)
        for key, note in self.notes.items():
            note.setText(block.faults[key].message if key in block.faults else block.warnings.get(key, ""))
            note.setVisible(bool(note.text()))
            set_good(note, key not in block.faults)
        for key, field in self.fields.items():
            set_good(field, key not in block.faults)
        if block.part.teeth and block.part.module_mm:
            self.field("span_teeth").setPlaceholderText(str(block.part.nominal().best_span_teeth))
        for name, nominal in self._nominals.items():
            item, limit, value = describe(name, in_inches)[0], block.limits.get(name), block.nominals.get(name)
            nominal.setText("" if value is None else item.format(value))
            bounds = limit.shown(item.format) if limit else ""
            example = say("such as 6 H7, or 4.66 ±0.02") if item.is_size and not in_inches else ""
            self.fields[LIMIT + name].setPlaceholderText(translated(bounds or example))
            self.fields[LIMIT + name].setToolTip(tip(bounds))

    @property
    def _is_in_inches(self) -> bool:
        return _text_in(self.field("units")) == "inches"

    def _arrange(self, keys: list[str], in_inches: bool) -> None:
        wanted = {*keys, *(brought for key in keys for brought in _BRINGS.get(_of_both_sides(key), ()))}
        hosts = self._hosts(wanted)
        shown = [key for key in _ROWS if key in wanted or key in hosts]
        for key in shown:
            self._make_row(key)
            self._names[key].setText(_caption(key, in_inches))
        if shown == self._shown:
            return
        self._shown = shown
        for key in self._names:
            self._place_row(key, key in shown, hosts.get(key))
        for key, holder in self._holders.items():
            holder.setVisible(key in hosts)
        for section, widgets in self._headings.items():
            for widget in widgets:
                widget.setVisible(any(_SECTION_OF[key] == section and key not in hosts for key in shown))
        self._order_tabs(hosts)

    @staticmethod
    def _hosts(wanted: set[str]) -> dict[str, str]:
        """Find the limit's row in which each companion stands."""
        hosts: dict[str, str] = {}
        for key in (key for key in _ROWS if key in wanted and key.startswith(LIMIT)):
            family = _of_both_sides(key).removeprefix(LIMIT).removesuffix("_least").removesuffix("_most")
            if family in _BESIDE:
                hosts.setdefault(_BESIDE[family][0], key)
        return hosts

    def _make_row(self, key: str) -> None:
        if key in self._names:
            return
        self._make_heading(_SECTION_OF[key])
        self._names[key], self.notes[key] = label(wrap=False), label(style="note")
        self._grid.addWidget(
            self._names[key], _line_of(key), _NAME, Qt.AlignTop if key in _OF_SEVERAL_LINES else Qt.Alignment()
        )
        name = key.removeprefix(LIMIT)
        if key.startswith(LIMIT):
            self._names[key].setToolTip(tip(MEANINGS[key_of(name)]))
            self._nominals[name] = label(style="quiet", wrap=False)
            self._grid.addWidget(self._nominals[name], _line_of(key), _NOMINAL)
        if _has_a_balloon(key):
            self._grid.addWidget(self.field(BALLOON + name), _line_of(key), _BALLOON, Qt.AlignTop)

    def _place_row(self, key: str, is_shown: bool, host: str | None) -> None:
        field, name = self.field(key), key.removeprefix(LIMIT)
        self._grid.addWidget(self.notes[key], _line_of(host or key) + 1 + bool(host), _NAME, 1, _BALLOON + 1)
        if host:
            self._holders[key].layout().addWidget(field)
            self._grid.addWidget(self._holders[key], _line_of(host), _COMPANION)
        else:
            across = 1 if key.startswith(LIMIT) else _BALLOON - _has_a_balloon(key)
            self._grid.addWidget(field, _line_of(key), _FIELD, 1, across)
        field.setMaximumWidth(56 if host else 16_000)
        field.setVisible(is_shown)
        self._names[key].setVisible(is_shown and not host)
        if key.startswith(LIMIT):
            self._nominals[name].setVisible(is_shown)
        if _has_a_balloon(key):
            self.fields[BALLOON + name].setVisible(is_shown)

    def _make_heading(self, section: str) -> None:
        if section in self._headings:
            return
        captions = {_NAME: _HEADINGS[section]}
        if section == "limits":
            captions |= {_FIELD: say("As drawn"), _NOMINAL: say("Nominal"), _BALLOON: say("Balloon")}
        line = _line_of(next(key for key in _ROWS if _SECTION_OF[key] == section)) - 1
        self._headings[section] = [label(text, "quiet" if x else "section", False) for x, text in captions.items()]
        for x, widget in zip(captions, self._headings[section], strict=True):
            self._grid.addWidget(widget, line, x, Qt.AlignBottom)

    def _order_tabs(self, hosts: dict[str, str]) -> None:
        keys = []
        for key in (key for key in self._shown if key not in hosts):
            keys += [key, *(companion for companion, host in hosts.items() if host == key)]
            keys += [BALLOON + key.removeprefix(LIMIT)] if _has_a_balloon(key) else []
        for before, after in pairwise(keys):
            QWidget.setTabOrder(self.fields[before], self.fields[after])

    def _new_field(self, key: str) -> QWidget:
        entry, hint = ENTRIES.get(key), translated(_HINTS.get(key, ""))

        def edited() -> None:
            self.edited.emit(key)

        if entry and entry.is_list:
            ticks = _Ticks(entry.choices)
            ticks.changed.connect(edited)
            return ticks
        if entry and (entry.choices or key == "shared_table"):
            box = choice({each: term(each) for each in entry.choices})
            box.currentIndexChanged.connect(edited)
            return box
        if key in _OF_SEVERAL_LINES:
            lines = QPlainTextEdit(placeholderText=hint, toolTip=tip(hint), tabChangesFocus=True, textChanged=edited)
            lines.setFixedHeight(84)
            return lines
        line = QLineEdit(placeholderText=hint, maxLength=200, textChanged=edited)
        if key.startswith(BALLOON):
            line.setFixedWidth(48)
        return line

    @staticmethod
    def _offers(is_limit: bool) -> dict[str, str]:
        """The limits for both sides come first, since a side's own is rare."""
        keys = [key for key in _ROWS if key.startswith(LIMIT) == is_limit and key not in _ALWAYS]
        return {key: _title(key) for key in sorted(keys, key=lambda key: "." in key)}


def _line_of(key: str) -> int:
    return _LINES * _ROWS.index(key) + 1


def _has_a_balloon(key: str) -> bool:
    return key.startswith(LIMIT) or key == "k_chart"


def _of_both_sides(key: str) -> str:
    return LIMIT + key_of(key.removeprefix(LIMIT)) if key.startswith(LIMIT) else key


def _is_given(key: str, text: Any) -> bool:
    """A choice that is the usual one needs no row."""
    entry = ENTRIES.get(key)
    return bool(text) and not (entry and entry.choices and text == entry.choices[0])


def _title(key: str) -> str:
    if key in _OF_SEVERAL_LINES:
        return _OF_SEVERAL_LINES[key]
    return describe(key.removeprefix(LIMIT))[1] if key.startswith(LIMIT) else ENTRIES[key].name


def _caption(key: str, in_inches: bool) -> str:
    """The title, with the unit of a number that names none."""
    if key == "module_mm":
        return say("Module (mm), or DP")
    if key in _OF_SEVERAL_LINES:
        return with_unit(_title(key), "in" if in_inches else "mm, µm" if key == "k_chart" else "mm")
    unit = describe(key.removeprefix(LIMIT))[0].unit if key.startswith(LIMIT) else ENTRIES[key].unit
    return with_unit(_title(key), "in" if in_inches and unit in UNITS_MM else unit) if unit else _title(key)


def _word(key: str) -> str:
    return CHARACTERISTICS[key].symbol if key in CHARACTERISTICS else term(key)


def _text_in(field: Any) -> Any:
    if isinstance(field, _Ticks):
        return field.ticked()
    if isinstance(field, QComboBox):
        return field.currentData() or ""
    return field.toPlainText().strip() if isinstance(field, QPlainTextEdit) else field.text().strip()


def _put(field: Any, text: Any) -> None:
    if isinstance(field, _Ticks):
        field.tick(text or ())
    elif isinstance(field, QComboBox):
        field.setCurrentIndex(max(field.findData(text), 0))
    elif isinstance(field, QPlainTextEdit):
        field.setPlainText(text)
    else:
        field.setText(text)
