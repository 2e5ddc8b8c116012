"""Files written by version 1.0, which every later version must open whole. They are simulated, and never edited."""

import shutil

import pytest

from gearvision import Limit, Station
from gearvision.calibration.record import load_calibration
from gearvision.gear.part_file import load_part
from gearvision.records.again import evaluate_again
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.reports.exports.export import KINDS, Style, export
from gearvision.station.pin import require_pin
from gearvision.station.settings_file import SettingsFile
from gearvision.studies.station_file import load_station
from tests.support import AWKWARD_NAME, ROOT


@pytest.fixture(autouse=True)
def copies(home):
    shutil.copytree(ROOT / "tests" / "released" / "1.0", home)


def test_the_part(home):
    part = load_part(home / "part.toml")
    assert (part.name, part.teeth, part.module_mm, part.profile_shift, part.tolerance_class) == (
        AWKWARD_NAME,
        12,
        0.75,
        0.3,
        8,
    )
    assert part.limits == {"runout": Limit(None, 25), "bore_diameter": Limit(2.99, 3.01)}


def test_the_calibration_and_the_station(home):
    calibration = load_calibration(home / "calibration.json")
    assert calibration.pixel_size_um == pytest.approx(24.00056, abs=1e-5)
    assert (calibration.operator, calibration.board.uncertainty_um, len(calibration.observations[0].points_px)) == (
        "QA",
        0.5,
        49,
    )
    assert calibration.edge_offset.sigma_um > 0
    assert load_station(home / "station.json") == Station(
        tilt_deg=0.01, temperature_range_k=2, repeatability={"runout": 0.4}
    )


def test_the_settings():
    settings, fault = SettingsFile().read()
    assert (fault, settings.station, require_pin("2468", settings.pin_hash)) == ("", "Station 1", True)
    assert (settings.of_camera.controls.pixel_format, settings.of_camera.frames, settings.of_camera.ring.outer_mm) == (
        "Mono12",
        4,
        9,
    )


def test_the_records(home, tmp_path):
    store = Store()
    again, first = (store.load(listing.id) for listing in store.find(Selection(batch="B1")))
    assert (again.parent_id, again.void.reason, first.identity.serial) == (first.id, "a trial", "001")
    assert (first.result.verdict, first.result.findings[0].tooth, first.result.runout_um) == ("fail", 4, 49.15115)
    assert first.conditions.part == load_part(home / "part.toml")
    anew = evaluate_again(first, None, "").result
    assert (anew.findings[0].tooth, anew.gear.bore_diameter_mm) == (
        4,
        pytest.approx(first.result.gear.bore_diameter_mm, abs=3e-4),
    )
    gears = store.gears(Selection())
    assert [[each.id for each in history] for history in gears.found] == [[first.id, again.id]]
    assert gears.reading_of(first.id, "runout").value == 49.15115
    assert (first.is_in_force, again.attempt, again.measured) == (True, 1, first.created)
    for kind in KINDS:
        export([first, again], kind, path := tmp_path / f"{kind}{KINDS[kind].suffix}", Style())
        assert path.stat().st_size > 1000
