"""Files written by version 1.1, which every later version must open whole. They are simulated, and never edited."""

import shutil

import numpy as np
import pytest

from gearvision import Limit, Station, load_calibration, load_part
from gearvision.records.again import evaluate_again
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.reports.exports.export import KINDS, Style, export
from gearvision.station.pin import require_pin
from gearvision.station.settings_file import SettingsFile
from gearvision.studies.station_file import load_station
from tests.support import AWKWARD_NAME, ROOT, pdf_pages


@pytest.fixture(autouse=True)
def copies(home):
    shutil.copytree(ROOT / "tests" / "released" / "1.1", home)


def records_of_batch(batch):
    return [Store().load(listing.id) for listing in reversed(Store().find(Selection(batch=batch)))]


def test_the_part(home):
    part = load_part(home / "part.toml")
    assert (part.name, part.revision, part.code, part.sector_rule) == (AWKWARD_NAME, "B", "P-12", "end_to_end")
    assert (part.table.name, part.table.rows[0].tolerances_um) == ("House", {"fp": 14, "runout": 25})
    assert part.limits == {"bore_diameter": Limit(2.95, 3.05), "burr": Limit(None, 30)}


def test_the_drawn_part(home):
    """Its teeth are fifteen waves of 0.9 mm on a radius of 10 mm."""
    drawing = load_part(home / "drawn-part.toml").drawing
    radii_mm = np.hypot(*np.transpose(drawing.points_mm))
    assert (drawing.teeth, radii_mm.min(), radii_mm.max()) == pytest.approx((15, 9.1, 10.9), abs=1e-3)


def test_the_calibration_and_the_station(home):
    calibration = load_calibration(home / "calibration.json")
    assert (calibration.pixel_size_um, calibration.edge_offset.thickness_mm) == pytest.approx((24, 3), abs=2e-3)
    assert load_station(home / "station.json") == Station(
        tilt_deg=0.01,
        lens_slope_deg=0.03,
        temperature_range_k=2,
        repeatability={"runout": 0.4},
        task_uncertainty={"left.fp": 1.2},
    )


def test_the_settings():
    settings, fault = SettingsFile().read()
    assert (fault, settings.language, settings.plant) == ("", "de", "postgresql://station@server/gears")
    assert (settings.of_camera.master["left.fp"].value, settings.of_camera.ring.thickness_mm) == (3.1, 3)
    assert require_pin("2468", settings.pin_hash)


def test_a_retested_gear_with_its_check_and_the_change_log(tmp_path):
    first, retest, again = records = records_of_batch("B1")
    assert [(each.attempt, each.result.verdict) for each in records] == [(1, "fail"), (2, "pass"), (2, "pass")]
    assert (first.result.runout_um, retest.is_in_force, again.void.reason) == (48.906855, True, "a trial")
    assert (retest.conditions.check, first.crop.picture.simulated) == (Store().checks()[0], True)
    assert ("check_interval_h", "12") in [(change.key, change.after) for change in Store().changes()]
    for kind in KINDS:
        export(records, kind, path := tmp_path / f"{kind}{KINDS[kind].suffix}", Style())
        assert path.stat().st_size > 1000


@pytest.mark.parametrize(
    ("batch", "fp_um"), [("B1", 14.86), ("B2", 4.50), ("B3", 11.13)], ids=["image", "point list", "laser scan"]
)
def test_each_sensors_outline_can_be_reported_and_evaluated_again(batch, fp_um, tmp_path):
    Store().drop_images(0)
    stored = records_of_batch(batch)[0]
    assert (stored.crop, stored.result.left.fp_um) == (None, pytest.approx(fp_um, abs=0.01))
    assert evaluate_again(stored, None, "").result.left.fp_um == pytest.approx(fp_um, abs=0.3)
    export([stored], "pdf", tmp_path / "gear.pdf", Style())
    assert f"{fp_um:.1f}" in pdf_pages(tmp_path / "gear.pdf")[0]
