"""Files written by version 1.2, which every later version must open whole. They are simulated, and never edited.

The saved station has an ordinary lens 166.6 mm above its stage. A line controller had it measure gear A1, which is 8 µm
eccentric, as request 41. W1 was turned by hand in 14 views, and its true runout is 13.8 µm. The eccentric sample, E1,
still waits to be stored.
"""

from contextlib import closing

import numpy as np
import pytest

from benchmarks.controller import Controller, serving
from gearvision import load_calibration, load_part
from gearvision.cameras.folder import FolderCamera
from gearvision.messages.language import translated, use_language
from gearvision.records.again import evaluate_again
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.reports.exports.export import KINDS, Style, export
from gearvision.station.backup import restore_station
from gearvision.station.station import Station
from gearvision.vision.image_file import write_png
from gearvision.vision.picture import Picture
from tests.support import AWKWARD_NAME, ROOT

FILES = ROOT / "tests" / "released" / "1.2"


@pytest.fixture
def desk():
    assert restore_station(FILES / "saved station.zip").label.station == "Cell 1"
    return Station()


def record_of(serial):
    (listing,) = Store().find(Selection(serial=serial))
    return Store().load(listing.id)


def test_the_part():
    part = load_part(FILES / "part.toml")
    assert (part.name, part.face_width_mm, part.face_width_tolerance_mm, part.chamfer_mm) == (
        AWKWARD_NAME,
        4,
        0.02,
        0.3,
    )


def test_a_calibration_with_the_shape_of_its_rings_edge():
    """The light was collimated, so the edge has a bright fringe."""
    offset = load_calibration(FILES / "calibration.json").edge_offset
    assert offset.thickness_mm == pytest.approx(5.594, abs=1e-3)
    assert offset.optics and max(offset.profile.rise) > 1.05


def test_the_settings_the_part_and_the_lens_in_use(desk):
    settings = desk.settings
    assert (desk.snapshot().settings_fault, settings.modbus, settings.modbus_controller) == (
        "",
        "192.168.0.5:5020",
        "192.168.0.10",
    )
    assert desk.snapshot().part == load_part(FILES / "part.toml")
    calibration = desk.snapshot().scale.calibration
    *place_mm, above_board_mm = calibration.camera_mm
    assert (*place_mm, above_board_mm + calibration.board_height_mm) == pytest.approx((0.59, -0.63, 166.6), abs=0.1)


@pytest.mark.parametrize(("serial", "runout_um"), [("A1", 16.0), ("W1", 13.8)], ids=["ordinary lens", "joined views"])
def test_each_outline_can_be_reported_and_evaluated_again(desk, serial, runout_um, tmp_path):
    stored = record_of(serial)
    again = evaluate_again(stored, None, "")
    assert (stored.result.runout_um, again.result.runout_um) == pytest.approx((runout_um, runout_um), abs=1.5)
    for kind in KINDS:
        export([stored], kind, path := tmp_path / f"{kind}{KINDS[kind].suffix}", Style())
        assert path.stat().st_size > 500


def test_a_stored_reason_is_shown_in_another_language(desk):
    use_language("de")
    reason = translated(record_of("W1").result.reason)
    use_language("en")
    assert "Rundlauf Fr an Zahn 18, 13.4 ± 1.1 µm" in reason


def test_the_result_that_waited_is_stored(desk):
    assert desk.outbox.store_waiting() == ""
    assert (record_of("E1").result.verdict, desk.outbox.waiting.names()) == ("fail", [])


def test_the_last_request_is_answered_again_without_measuring(desk, tmp_path):
    """The stage is empty now."""
    (stage := tmp_path / "stage").mkdir()
    write_png(Picture(np.full((1850, 1850), 215, np.uint8), simulated=True), stage / "empty.png")
    with serving(FolderCamera(stage), "127.0.0.1") as station, closing(Controller(station.server.port)) as controller:
        controller.until(lambda now: now.state == 1)
        answer = controller.ask(41, serial="A1")
    assert (answer.reason, answer.verdict, answer.gears, record_of("A1").attempt) == (0, 1, 1, 1)
