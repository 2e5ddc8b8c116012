"""Whatever is measured, it comes through one call, and carries the station's terms and its obstacles."""

import statistics
from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gearvision.cameras.frames import Frame
from gearvision.gear.part import Part
from gearvision.laser.geometry import Pass
from gearvision.laser.scan_file import PULSES_PER_TURN, read_scan
from gearvision.line.line import Line
from gearvision.records.record import Identity
from gearvision.simulation import bench, large_gear
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import photograph
from gearvision.station.readiness import obstacles, readiness
from gearvision.station.request import Request
from gearvision.station.sources import CloseView, File, OneFrame, Scans, ViewFiles
from gearvision.station.station import Station
from gearvision.station.studies import Design, Study
from gearvision.vision.image_file import write_png
from tests.support import SAMPLES, check_with, codes

PINION = Part(name="Pinion", teeth=17, module_mm=1, tolerance_class=10)
TASK_UNCERTAINTY_UM = 60.0


@cache
def views_of_the_large_gear():
    optics = bench.TELECENTRIC.optics
    turned = (replace(large_gear.GEAR.turned(24.0 * step), centre_mm=(0.0, -16.0)) for step in range(15))
    return [photograph([gear], optics) for gear in turned]


def from_the_camera(station, tmp_path):
    return Request()


def live(station, tmp_path):
    return Request(source=OneFrame(station.camera.capture().result()), is_stored=False)


def an_image_file(station, tmp_path):
    write_png(station.camera.capture().result().picture, tmp_path / "gear.png")
    return Request(source=File(str(tmp_path / "gear.png")))


def joined_views(station, tmp_path):
    paths = [str(tmp_path / f"{number}.png") for number in range(15)]
    for picture, path in zip(views_of_the_large_gear(), paths, strict=True):
        write_png(picture, path)
    return Request(source=ViewFiles(paths), part=large_gear.PART)


def a_close_view(station, tmp_path):
    return Request(source=CloseView(Frame(views_of_the_large_gear()[0]), (0, 0), (0, -16)), part=large_gear.PART)


def a_point_list(station, tmp_path):
    np.savetxt(tmp_path / "gear.csv", SimulatedGear(nominal=PINION.nominal()).outline(0.01), delimiter=",")
    return Request(source=File(str(tmp_path / "gear.csv")), part=PINION)


def laser_scans(station, tmp_path):
    scans = (read_scan(SAMPLES / "laser" / f"{side}-0.csv", PULSES_PER_TURN) for side in ("left", "right"))
    passes = [Pass(scan, offset_mm, 90, 0) for scan, offset_mm in zip(scans, (32, -32), strict=True)]
    return Request(source=Scans(passes, None, []), part=Part(teeth=30, module_mm=3, helix_angle_deg=20))


def a_study(station, tmp_path):
    return Request(identity=Identity(study="repeatability"))


THROUGH_THE_CAMERA = [from_the_camera, live, an_image_file, joined_views, a_close_view, a_study]


@pytest.fixture
def station():
    with closing(Station()) as own:
        own.start()
        yield own


@pytest.mark.parametrize("request_of", [*THROUGH_THE_CAMERA, a_point_list, laser_scans])
def test_every_source_carries_the_stations_terms_and_its_obstacles(station, home, tmp_path, request_of):
    """The daily check is a check of the camera, so it has no bearing on a point list or a laser scan."""
    station.change_camera(task_uncertainty={"left.profile_total": TASK_UNCERTAINTY_UM})
    station.change(temperature_range_k=3)
    station.outbox.keep_check(replace(check_with("fail"), scale_id="built-in"))
    (home / "settings.json").write_text("{")
    request = request_of(station, tmp_path)

    (record,) = station.inspect(request).records
    assert record.result.reading("left.profile_total").uncertainty >= TASK_UNCERTAINTY_UM
    assert record.conditions.station.temperature_range_k == 3
    assert "settings_unreadable" in codes(record.result)
    assert ("check_failed" in codes(record.result)) == (request_of in THROUGH_THE_CAMERA)
    assert station.inspect(replace(request, part="gone.toml")).error.code == "wrong_part"


def test_a_part_beyond_the_calibrated_region_is_an_obstacle_wherever_readiness_is_shown(station):
    """The demo gear is 19 mm across, and this region is 600 pixels of 12 µm."""
    corners_px = np.array([[600.0, 600], [1200, 600], [1200, 1200], [600, 1200]])
    station.use_calibration(replace(bench.true_calibration(with_offset=True), valid_region_px=corners_px))
    station.camera.capture().result()
    (obstacle,) = obstacles(station.snapshot(), station.camera)
    assert "larger than the calibrated region" in obstacle.text
    assert obstacle in readiness(station.snapshot(), station.camera)
    assert Line(station, print).look(station.snapshot()) == 6


def test_a_study_runs_without_a_window_and_its_result_counts_from_then_on(station):
    study = Study.begin(station, Design(kind="repeatability", repeats=3))
    while study.step:
        station.camera.request(lambda: station.camera.camera.lay("same gear", len(study.records))).result()
        study.capture()
    study.adopt()
    runouts_um = [record.result.runout_um for record in study.records]
    adopted_um = station.inspect(Request()).records[0].result.reading("runout").budget["repeatability"]
    assert adopted_um == pytest.approx(statistics.stdev(runouts_um), rel=1e-3)
