"""The questions that the window asks."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PyQt5.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QLineEdit, QWidget

from gearvision.base.files import safe_name
from gearvision.base.tables import FILE_UNITS_MM
from gearvision.calibration.scale import Scale
from gearvision.gui.state.workstation import Workstation
from gearvision.gui.widgets.basic import button, choice, column, label, part_choices
from gearvision.gui.widgets.form import Form
from gearvision.messages.error import GearVisionError
from gearvision.messages.language import translated
from gearvision.messages.text import say
from gearvision.station.pin import require_pin
from gearvision.station.request import Request
from gearvision.station.sources import File
from gearvision.vision.image_file import IMAGE_SUFFIXES
from gearvision.vision.picture import Picture

_IMAGE_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in IMAGE_SUFFIXES)
IMAGES = say("Images ({image_patterns})", image_patterns=_IMAGE_PATTERNS)
TABLES = say("Tables (*.csv *.xlsx *.txt *.tsv *.dat)")
DRAWINGS = say("Drawings (*.dxf *.DXF)")


class Question(QDialog):
    """A form that stays open, with the reason, until `answer` accepts what is in it."""

    def __init__(self, parent: QWidget, title: str, text: str, form: Form, answer: Callable[[], Any]) -> None:
        super().__init__(parent, windowTitle=translated(title), minimumWidth=480)
        self.form, self.fault, self._answer = form, label(style="fault"), answer
        self.value: Any = None
        buttons = QDialogButtonBox(
            QDialogButtonBox.Ok | QDialogButtonBox.Cancel, accepted=self.accept, rejected=self.reject
        )
        self.setLayout(column(label(text), form, self.fault, buttons))

    def accept(self) -> None:
        try:
            self.value = self._answer()
        except GearVisionError as error:
            self.fault.setText(error.message)
        else:
            super().accept()

    def ask(self) -> Any:
        """The answer, or None if the user cancels."""
        self.exec()
        self.deleteLater()
        return self.value


def may_proceed(parent: QWidget, station: Workstation) -> bool:
    """Ask for the PIN, if there is one."""
    if not station.settings.pin_hash:
        return True
    form = Form()
    form.add("pin", "PIN").setEchoMode(QLineEdit.Password)
    stored, text = station.settings.pin_hash, say("This needs the station's PIN.")
    return bool(Question(parent, "PIN", text, form, lambda: require_pin(form.text("pin"), stored)).ask())


def ask_about_file(parent: QWidget, station: Workstation, path: str, picture: Picture | None) -> Request | None:
    """Ask how to measure a file that the station's calibration does not cover. With no picture, it is a point list."""
    name = Path(path).name
    form, is_image = Form(), picture is not None
    parts = part_choices(station)
    form.add(
        "part", say("Part"), choice(parts), station.settings.part_file if station.settings.part_file in parts else ""
    )
    if is_image:
        form.add(
            "pixel",
            say("Pixel size (µm)"),
            value=station.settings.file_pixel_size_um,
            hint=say("unknown: nothing is graded"),
        )
        form.add("across", say("Or, across the tips (mm)"), hint=say("by caliper: identifies the gear"))
        form.fields["across"].textEdited.connect(form.fields["pixel"].clear)
    else:
        form.add(
            "unit", say("Unit"), choice({"": say("as the file says, or mm")} | {unit: unit for unit in FILE_UNITS_MM})
        )

    if picture and picture.dpi and picture.scale_offer:
        use_it = button(
            say("Use the file's {dpi:g} dpi", dpi=picture.dpi), partial(form.fill, pixel=round(25400 / picture.dpi, 4))
        )
        form.addRow(label(picture.scale_offer.message, "quiet"))
        form.add("dpi", "", use_it)

    def answer() -> Request:
        if not is_image:
            return Request(source=File(path, FILE_UNITS_MM.get(form.text("unit"))), part=form.text("part"))
        scale = Scale(form.optional("pixel"), across_tips_mm=form.optional("across"))
        station.change(file_pixel_size_um=scale.pixel_size_um)
        return Request(source=File(path), part=form.text("part"), scale=scale)

    text = (
        say("{name} does not come from this station's calibrated camera.", name=name)
        if is_image
        else say("{name} is read as a drawing, or as x,y points.", name=name)
    )
    return Question(parent, say("Measure a file"), text, form, answer).ask()


def ask_to_open(parent: QWidget, title: str, *kinds: str) -> list[str]:
    filters = ";;".join(map(translated, (*kinds, say("All files (*)"))))
    return QFileDialog.getOpenFileNames(parent, translated(title), "", filters)[0]


def ask_for_folder(parent: QWidget, title: str) -> str:
    return QFileDialog.getExistingDirectory(parent, translated(title))


def ask_to_save(parent: QWidget, station: Workstation, name: str, suffix: str) -> Path | None:
    start = Path(station.settings.export_folder or Path.home()) / (safe_name(name) + suffix)
    dialog = QFileDialog(
        parent,
        translated(say("Save")),
        str(start),
        f"*{suffix}",
        acceptMode=QFileDialog.AcceptSave,
        defaultSuffix=suffix[1:],
    )
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    if path:
        station.change(export_folder=str(path.parent))
    return path
