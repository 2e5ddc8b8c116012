"""Measuring in a second process."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import psutil
import pytest

from benchmarks.speed import tray_of
from gearvision.calibration.scale import Scale
from gearvision.drawings.nominal_tooth import read_drawn_tooth
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.messages.notice import Notice
from gearvision.simulation import bench
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, photograph
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.vision.picture import Picture
from tests.evaluation.test_drawings import drawing
from tests.gear.test_other_tolerances import table
from tests.support import NOMINAL, ROOT, codes, refused, rough_gear, shoot


@pytest.fixture
def process(no_leaked_thread):
    with closing(MeasuringProcess()) as own:
        yield own
    assert multiprocessing.active_children() == []


def shot(teeth, side_px=600):
    pixels, pixel_um = shoot(rough_gear(nominal=Nominal(teeth, 1.0)), side_px)
    return Picture(pixels), Setup(scale=Scale(pixel_um))


def teeth_in(process, picture, setup):
    return process.measure(picture, setup).gears[0].gear.teeth


def test_it_gives_what_the_window_itself_would(process, caplog):
    picture = photograph([bench.gear(5)], bench.OPTICS)
    doubt = Notice("check_unknown", "The daily checks cannot be read.", "no_pass")
    setup = Setup(bench.PART, Scale(calibration=bench.true_calibration(with_offset=True)), doubts=(doubt,))
    there, here = process.measure(picture, setup), measure_picture(picture, setup)
    assert (there.gears[0].readings, there.gears[0].verdict) == (here.gears[0].readings, here.gears[0].verdict)
    assert (there.simulated, "check_unknown" in codes(there.gears[0])) == (True, True)
    assert (len(multiprocessing.active_children()), caplog.text) == (1, "")


@pytest.mark.parametrize("kind", ["table", "drawing"])
def test_a_part_brings_its_own_table_or_drawing(process, tmp_path, kind):
    picture, setup = shot(20, 900)
    if kind == "table":
        part = Part(table=table(tmp_path), tolerance_class=8)
    else:
        exact = SimulatedGear(nominal=NOMINAL).outline(0.02)
        part = Part(drawing=read_drawn_tooth(drawing(tmp_path, lambda space: space.add_lwpolyline(exact, close=True))))
    setup = replace(setup, part=part)
    here = measure_picture(picture, setup).gears[0]  # first, so that the part carries all that it works out and keeps
    assert process.measure(picture, setup).gears[0].readings == here.readings != ()


def test_each_caller_gets_its_own_picture_measured_whatever_its_size_and_kind(process, caplog):
    shots = {17: shot(17), 20: shot(20), 23: shot(23, 800)}
    picture, setup = shot(26, 700)
    shots[26] = Picture(np.dstack([picture.pixels.astype(np.uint16) * 257] * 3)), setup
    asked = [17, 20] * 4 + [17, 23, 20, 26] * 3
    with ThreadPoolExecutor(3) as callers:
        assert list(callers.map(lambda teeth: teeth_in(process, *shots[teeth]), asked)) == asked
    assert (len(multiprocessing.active_children()), caplog.text) == (1, "")


def test_a_refusal_comes_back_as_it_is(process):
    with refused("no_gear", "No gear was found"):
        process.measure(Picture(np.full((600, 600), 200, np.uint8)), Setup())
    assert teeth_in(process, *shot(17)) == 17


def test_measuring_goes_on_when_the_process_dies(process, caplog):
    assert teeth_in(process, *shot(17)) == 17
    (child,) = multiprocessing.active_children()
    child.kill()
    assert [teeth_in(process, *shot(teeth)) for teeth in (20, 23)] == [20, 23]
    assert caplog.text.count("The measuring process failed") == 1


def test_measuring_goes_on_when_there_is_no_shared_memory(process, monkeypatch, caplog):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(multiprocessing.get_context("spawn"), "RawArray", full)
    assert (teeth_in(process, *shot(17)), "No space left" in caplog.text) == (17, True)


WINDOW = """
import multiprocessing
from tests.station.test_measuring_process import MeasuringProcess, shot
(process := MeasuringProcess()).measure(*shot(17))
print(multiprocessing.active_children()[0].pid, flush=True)
input()
"""


def test_it_ends_with_a_window_that_is_killed():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WINDOW], cwd=ROOT, **pipes) as window:
        child = psutil.Process(int(window.stdout.readline()))
        window.kill()
        try:
            # The child shares the window's output, which therefore ends only when both have gone.
            assert window.communicate(timeout=40)[0] == b""
        except subprocess.TimeoutExpired:
            child.kill()
            raise


@pytest.mark.parametrize("odd_one", [None, "cut off", "wrong part"])
def test_a_tray_that_two_processes_share_has_the_result_of_one(process, caplog, odd_one):
    gears = tray_of(3, 3)
    if odd_one == "cut off":
        gears[0] = replace(gears[0], centre_mm=(-15.0, -10.5))
    if odd_one == "wrong part":
        gears[4] = replace(gears[4], nominal=Nominal(16, 0.5), pitch_um=0.0, slope_um=0.0, crowning_um=0.0)
    picture, setup = photograph(gears, Optics(size=(1700, 1700), pixel_size_um=20)), Setup(Part(teeth=17), Scale(20))
    if odd_one == "wrong part":
        with refused("wrong_part", "16 teeth"):
            process.measure_together(picture, setup)
        return
    together = process.measure_together(picture, setup)
    assert together.to_json() == measure_picture(picture, setup).to_json()
    assert ["other_objects" in codes(each) for each in together.gears] == ([True] * 8 if odd_one else [False] * 9)
    assert (len(multiprocessing.active_children()), caplog.records) == (1, [])


def test_one_gear_starts_no_process(process):
    assert (process.measure_together(*shot(20)).gears[0].gear.teeth, multiprocessing.active_children()) == (20, [])
