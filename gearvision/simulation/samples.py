"""The small sample files, each with the values that it was made with."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from gearvision.base.codec import encode
from gearvision.base.files import write_bytes
from gearvision.gear.nominal import Nominal
from gearvision.gear.part_file import save_part
from gearvision.laser.scan_file import write_scan
from gearvision.simulation import bench
from gearvision.simulation.gear import SimulatedGear, with_random_errors
from gearvision.simulation.optics import Optics, develop, expose, photograph, shadow
from gearvision.simulation.polygons import disc
from gearvision.simulation.rig import simulate_pass
from gearvision.simulation.truth import true_values
from gearvision.vision.image_file import write_png

OPTICS = Optics(size=(1000, 920), pixel_size_um=24.0, noise=0.6)
PART = replace(bench.PART, control_diameter_mm=16.1, tip_form_diameter_mm=18.8, span_teeth=None, limits={})
_GEARS = {"good-gear": 0, "eccentric-gear": 1, "burred-gear": 3, "chipped-gear": 7}
_BOARD = replace(bench.BOARD, spacing_mm=1.85)
_HELICAL = Nominal(30, 3.0, helix_angle_deg=20.0)


def write_samples(folder: Path) -> None:
    save_part(PART, folder / "demo-part.toml")
    truth = {"simulated": True, **_write_images(folder), **_write_scans(folder), **_write_study(folder)}
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(encode(value, digits=4))}" for key, value in truth.items())
    write_bytes(folder / "truth.json", f"{{\n{lines}\n}}\n".encode())


def _write_images(folder: Path) -> dict[str, object]:
    truth: dict[str, object] = {"pixel_size_um": OPTICS.pixel_size_um}
    for name, number in _GEARS.items():
        gear = replace(bench.gear(number), face_width_mm=0.0)
        write_png(photograph([gear], OPTICS, number), folder / f"{name}.png")
        truth[f"{name}.png"] = _truth(gear, PART.control_diameter_mm, PART.tip_form_diameter_mm)
    outer, inner = (disc((0.1, 0.2), diameter) for diameter in bench.RING_MM)
    scenes = {"board": (_BOARD.shapes_mm(), [], _BOARD), "ring": ([outer], [inner], {"diameters_mm": bench.RING_MM})}
    for name, (solids, holes, facts) in scenes.items():
        picture = develop(expose(shadow(solids, holes, OPTICS), OPTICS), OPTICS, np.random.default_rng(0))
        write_png(picture, folder / "calibration" / f"{name}.png")
        truth[f"calibration/{name}.png"] = facts
    return truth


def _write_scans(folder: Path) -> dict[str, object]:
    helical = with_random_errors(_HELICAL, 3.0, np.random.default_rng(1))
    for name, offset, height in (("left-0", 32, 0), ("right-0", -32, 0), ("left-4", 32, 4), ("left-8", 32, 8)):
        write_scan(
            simulate_pass(helical, offset, 90, height, readings=9000, seed=height).scan,
            folder / "laser" / f"{name}.csv",
        )
    x = np.linspace(8, 16, 161)
    distance = 90 - np.sqrt(10**2 - (x - 12.345) ** 2) + np.random.default_rng(2).normal(0, 5e-4, len(x))
    rows = "".join(f"{a:.3f},{b:.4f}\n" for a, b in zip(x, distance, strict=True))
    write_bytes(folder / "laser" / "shaft.csv", f"x_mm,simulated_distance_mm\n{rows}".encode())
    shaft = {"axis_position_mm": 12.345, "standoff_mm": 90.0, "shaft_diameter_mm": 20.0}
    return {"laser": _truth(helical, 91.5, 101.3), "laser/shaft.csv": shaft}


def _write_study(folder: Path) -> dict[str, object]:
    rng = np.random.default_rng(3)
    runouts = rng.uniform(6, 22, 10)
    trials = [
        (who, part, runouts[part] + bias + rng.normal(0, 0.3))
        for who, bias in zip("ABC", (0, 0.1, -0.1), strict=True)
        for part in [*range(10)] * 3
    ]
    rows = "".join(f"{who},{part + 1},{value:.2f}\n" for who, part, value in trials)
    write_bytes(folder / "studies" / "gauge-rr.csv", f"# Simulated runout in um\noperator,part,value\n{rows}".encode())
    return {"studies/gauge-rr.csv": {"repeatability_um": 0.3, "operator_bias_um": [0, 0.1, -0.1]}}


def _truth(gear: SimulatedGear, control_mm: float | None, tip_form_mm: float | None) -> dict[str, object]:
    assert control_mm and tip_form_mm
    faults = {"marks": list(gear.marks), "broken": list(gear.broken)}
    diameters = {"control_diameter_mm": control_mm, "tip_form_diameter_mm": tip_form_mm}
    return {"gear": gear.nominal, **faults, **diameters, **encode(true_values(gear, control_mm, tip_form_mm))}
