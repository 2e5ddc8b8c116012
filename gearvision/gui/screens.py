"""Every screen of the window, by role. Each is loaded and built when it is first opened, so that the start is quick."""

import importlib
from dataclasses import dataclass

from PyQt5.QtWidgets import QWidget

from gearvision.gui.state.workstation import Workstation
from gearvision.messages.text import say


@dataclass(frozen=True)
class Screen:
    """`page_class` is named within this package, and `topic` is the screen's place in the manual.

    One that `needs_pin` is behind the station's PIN, if there is one.
    """

    key: str
    name: str
    page_class: str
    topic: str
    needs_pin: bool = False

    def build(self, station: Workstation) -> QWidget:
        module, _, name = self.page_class.rpartition(".")
        return getattr(importlib.import_module(f"{__package__}.{module}"), name)(station)


@dataclass(frozen=True)
class Role:
    name: str
    icon: str
    screens: list[Screen]


_INSPECT = [
    Screen("inspect", say("Measure"), "inspect.inspect_page.InspectPage", "operating.md#measure-a-gear"),
    Screen("detail", say("Detail"), "inspect.detail_page.DetailPage", "operating.md#read-the-detail"),
]
_QUALITY = [
    Screen("batch", say("Batch"), "quality.batch_page.BatchPage", "reports.md#the-batch"),
    Screen("history", say("History"), "quality.history_page.HistoryPage", "reports.md#records"),
    Screen(
        "changes", say("Change log"), "quality.changes_page.ChangesPage", "reports.md#daily-checks-and-the-change-log"
    ),
]
_METROLOGY = [
    Screen("readiness", say("Readiness"), "metrology.readiness_page.ReadinessPage", "calibrating.md#readiness"),
    Screen(
        "camera",
        say("Camera"),
        "metrology.camera_page.CameraPage",
        "hardware.md#connect-a-genicam-camera",
        needs_pin=True,
    ),
    Screen(
        "wizard",
        say("Calibration"),
        "metrology.calibration_wizard.CalibrationWizard",
        "calibrating.md#calibrate",
        needs_pin=True,
    ),
    Screen("ring", say("Daily check"), "metrology.ring_page.RingPage", "calibrating.md#check-daily"),
    Screen("studies", say("Studies"), "metrology.studies_page.StudiesPage", "reports.md#studies"),
]
_TOOLS = [
    Screen("large_gear", say("Large gear"), "tools.large_gear_page.LargeGearPage", "large-gears.md"),
    Screen("laser", say("Laser"), "tools.laser_page.LaserPage", "laser.md"),
    Screen("identify", say("Identify"), "tools.identify_page.IdentifyPage", "identifying.md"),
    Screen(
        "close_view",
        say("Close view"),
        "tools.close_view_page.CloseViewPage",
        "large-gears.md#a-close-view-of-a-few-teeth",
    ),
]
_SET_UP = [
    Screen("parts", say("Parts"), "setup.part_editor.PartEditor", "parts.md", needs_pin=True),
    Screen("settings", say("Station"), "setup.station_page.StationPage", "operating.md#set-up", needs_pin=True),
    Screen("plant", say("Plant"), "setup.plant_page.PlantPage", "plant.md#connect", needs_pin=True),
    Screen("line", say("Line"), "setup.line_page.LinePage", "line.md", needs_pin=True),
]
ROLES = [
    Role(say("Inspect"), "cog-play", _INSPECT),
    Role(say("Quality"), "chart-box", _QUALITY),
    Role(say("Metrology"), "ruler-square-compass", _METROLOGY),
    Role(say("Tools"), "toolbox", _TOOLS),
    Role(say("Set-up"), "tune", _SET_UP),
]

SCREENS = {screen.key: screen for role in ROLES for screen in role.screens}
