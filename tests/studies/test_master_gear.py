"""A certified master gear: its certificate, the arithmetic of ISO 18653, and what the budget adopts."""

import math
import statistics
from dataclasses import replace

import pytest

from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, photograph
from gearvision.studies.certificate_file import read_certificate
from gearvision.studies.master_gear import Certified, master_study
from gearvision.vision.image_file import write_png
from tests.support import call_json, evaluated, pdf_pages, refused

MASTER = SimulatedGear(nominal=Nominal(20, 1.0), bore_mm=6, eccentricity_um=(3.0, 4.0))
SPAN_MM = math.cos(math.radians(20)) * (2.5 * math.pi + 20 * 0.0149044)


def test_the_task_uncertainty_of_iso_18653():
    eccentricities = [5.2, 5.4, 5.3, 5.6, 5.1, 5.3, 5.5, 5.2, 5.4, 5.0]
    results = [evaluated(replace(MASTER, eccentricity_um=(each, 0.0))) for each in eccentricities]
    found = master_study(results, {"eccentricity": Certified(5.0, 0.8)}, 0.3, 0.2).readings["eccentricity"]
    scatter = statistics.stdev(eccentricities)
    assert (found.bias, found.sigma) == pytest.approx((0.3, scatter), abs=0.002)
    assert found.task_uncertainty == pytest.approx(2 * math.sqrt(scatter**2 + 0.16 + 0.09 + 0.04) + 0.3, abs=0.005)
    with refused("bad_study", "at least 10"):
        master_study(results[:9], {"runout": Certified(10, 1)})
    with refused("bad_study", "all alike"):
        master_study(results[:1] * 10, {"runout": Certified(10, 1)})


def test_the_command_finds_a_bias_and_the_budget_adopts_it(tmp_path):
    optics = Optics(size=(800, 800), pixel_size_um=30, edge_offset_um=4)
    (runs := tmp_path / "runs").mkdir()
    for run in range(10):
        write_png(photograph([MASTER.turned(33.0 * run)], optics, run), runs / f"{run}.png")
    (certificate := tmp_path / "master.csv").write_text(
        f"characteristic,value,uncertainty\nFr,10,1.5\nspan,{SPAN_MM},1\n"
    )
    gear = ("--pixel-size", 30, "--teeth", 20, "--module", 1, "--shift", 0, "--span-teeth", 3)
    files = ("--save-station", tmp_path / "station.json", "--pdf", tmp_path / "master.pdf")
    span = call_json("study", "master", runs, "--certificate", certificate, *gear, *files)[1]["readings"]["span"]
    assert (span["bias"], span["task_uncertainty"]) == pytest.approx((0.008, 0.009), abs=3e-4)
    assert "U95" in pdf_pages(tmp_path / "master.pdf")[0]
    readings = call_json("measure", runs / "0.png", *gear, "--station", files[1])[1]["gears"][0]["readings"]
    budgets = {reading["key"]: reading["budget"].get("master_gear") for reading in readings}
    assert (budgets["span"], budgets["fp"]) == (pytest.approx(0.0045, abs=2e-4), None)


def test_a_certificate_may_use_keys_names_or_symbols(tmp_path):
    rows = [
        "Symbol;Side;Value;U (mm)",
        "fp;left;1,5;0,0007",
        "Fp;Left;6;0,001",
        "Total profile;right;2;0,001",
        "Wk;;7,66;0,002",
    ]
    (path := tmp_path / "master.csv").write_text("\n".join(rows))
    assert {name: (each.value, round(each.uncertainty_um, 6)) for name, each in read_certificate(path).items()} == {
        "left.fp": (1.5, 0.7),
        "left.total_pitch": (6, 1),
        "right.profile_total": (2, 1),
        "span": (7.66, 2),
    }


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ("FP left,2,1", "bad_study", "fp or Fp"),
        ("left.Fp,2,1", "bad_study", "fp or Fp"),
        ("fp,2,1", "bad_study", "needs its side"),
        ("helix,2,1", "bad_study", "is not one of"),
        ("Fr,9,1", "bad_study", "twice"),
        ("span,7.66,0.001", "bad_value", "in µm"),
    ],
)
def test_a_doubtful_certificate_is_refused(tmp_path, row, code, words):
    (path := tmp_path / "master.csv").write_text(f"characteristic,value,uncertainty\nrunout,10,1.5\n{row}\n")
    with refused(code, words):
        read_certificate(path)
