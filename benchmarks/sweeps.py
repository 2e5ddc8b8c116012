"""Seeded random gears and photographs, for the accuracy benchmark and the tests alike."""

import math
from dataclasses import replace

import numpy as np

import gearvision
from gearvision.calibration.scale import Scale
from gearvision.evaluation.assess import UncertaintyOptions
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.gear.standards import STANDARDS
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.messages.error import GearVisionError
from gearvision.simulation.gear import with_random_errors
from gearvision.simulation.optics import framing, photograph
from gearvision.simulation.polygons import disc
from gearvision.simulation.truth import true_values

MODULES = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3)
PER_TOOTH = ("single_pitch", "cumulative_pitch", "profile_total", "profile_form", "profile_slope")


def part_of(nominal, **values):
    given = {name: getattr(nominal, name) for name in ("teeth", "module_mm", "pressure_angle_deg", "profile_shift")}
    return Part(**(given | {"addendum_coefficient": nominal.addendum_coefficient} | values))


def truth_of(gear, result):
    used = result.evaluation
    return true_values(gear, used.control_diameter_mm, used.tip_form_diameter_mm, used.measure_diameter_mm)


def worst_errors_um(gear, result):
    """For each per-tooth list, the largest error on any flank."""
    truth = truth_of(gear, result)
    measured = {
        key: np.array([getattr(side, f"{key}_um") for side in (result.left, result.right)]) for key in PER_TOOTH
    }
    return {key: float(np.abs(values - getattr(truth, f"{key}_um")).max()) for key, values in measured.items()}


def true_readings(gear, result):
    """The true deviations by reading name, over the range that the result used."""
    truth = truth_of(gear, result)
    true = {"runout": truth.runout_um}
    for at, side in enumerate(("left", "right")):
        true[f"{side}.fp"] = np.abs(truth.single_pitch_um[at]).max()
        true[f"{side}.total_pitch"] = np.ptp(truth.cumulative_pitch_um[at])
        true[f"{side}.profile_total"] = truth.profile_total_um[at].max()
    return true


def sound_gear(seed):
    """An undamaged gear of z 8 to 150 and module 0.1 to 3, at 25 to 150 px a pitch, measured as an unknown one."""
    rng = np.random.default_rng(seed)
    teeth, module = round(math.exp(rng.uniform(math.log(8), math.log(150)))), float(rng.choice(MODULES))
    shift = 0.0 if rng.random() < 0.6 else round(rng.uniform(-0.2 if teeth > 20 else 0, 0.4 if teeth > 12 else 0.15), 2)
    nominal = Nominal(teeth, module, float(rng.choice([20, 20, 20, 25, 14.5])), shift)
    pitch_px = math.exp(rng.uniform(math.log(25), math.log(min(150, 5000 / teeth))))
    keyway = float(rng.uniform(0, 360)) if rng.random() < 0.3 else None
    bore = nominal.root_radius_mm * rng.uniform(0.5, 1.0)
    gear = with_random_errors(nominal, 2 * module, rng, bore_mm=bore)
    if keyway is not None:  # under the simulated tooth 1, so that the result and the truth number the teeth alike
        gear = replace(gear, rotation_deg=keyway, keyway_deg=keyway)
    side = math.ceil(2.2 * nominal.tip_radius_mm * pitch_px / (math.pi * module)) + 1
    optics = framing(gear, side, blur_px=rng.uniform(0.7, 1.5), noise=rng.uniform(0.5, 3), falloff=rng.uniform(0, 0.2))
    return gear, optics, gearvision.measure(photograph([gear], optics, seed).pixels, optics.pixel_size_um).gears[0]


def coverage_capture(seed, scale_of=None, **optics_values):
    """Whether each 95 % interval of one capture holds the truth. Gear, pose, blur and noise all vary."""
    rng = np.random.default_rng([1, seed])
    nominal = Nominal(int(rng.integers(15, 31)), float(rng.choice([0.5, 0.8, 1.0])))
    gear = with_random_errors(nominal, rng.uniform(1.5, 4), rng, bore_mm=nominal.root_radius_mm * 0.8)
    values = {"blur_px": rng.uniform(0.8, 1.6), "noise": rng.uniform(1, 4)} | optics_values
    optics = framing(gear, int(rng.integers(900, 1400)), **values)
    gear = replace(gear, centre_mm=tuple(rng.uniform(-0.03, 0.03, 2) * nominal.tip_radius_mm))
    scale = scale_of(optics) if scale_of else Scale(optics.pixel_size_um)
    result = measure_picture(
        photograph([gear], optics, seed), Setup(part_of(nominal), scale, UncertaintyOptions())
    ).gears[0]
    true = true_readings(gear, result)
    return [
        (name, (result.reading(name).value - value) / result.reading(name).uncertainty) for name, value in true.items()
    ]


def coverage(captures):
    """By characteristic, the share of intervals that hold the truth."""
    held = {}
    for name, error in (each for capture in captures for each in capture):
        held.setdefault(name.rpartition(".")[2], []).append(abs(error) <= 1)
    return {key: float(np.mean(each)) for key, each in held.items()}


def bad_gear_outcome(seed):
    """The verdict, or the refusal's code, for a gear 5 % to 60 % out of class 7 under poor conditions."""
    rng = np.random.default_rng([2, seed])
    nominal = Nominal(int(rng.integers(14, 40)), float(rng.choice([0.5, 0.8, 1.0])))
    limits, over = STANDARDS["ISO 1328-1:2013"].tolerances_um(nominal, 7), rng.uniform(1.05, 1.6)
    one_flank = np.eye(2 * nominal.teeth)[rng.integers(2 * nominal.teeth)].reshape(2, -1)
    still = {"pitch_um": 0.0, "slope_um": 0.0, "crowning_um": 0.0, "eccentricity_um": (0.0, 0.0)}
    fault = (
        {"pitch_um": one_flank * limits["fp"] * over},
        {"eccentricity_um": (limits["runout"] / 2 * over, 0.0)},
        {"slope_um": one_flank * limits["profile_slope"] * over * 1.3},
        {"crowning_um": one_flank * limits["profile_form"] * over * 1.6},
    )[seed % 4]
    gear = with_random_errors(nominal, 1.0, rng, bore_mm=nominal.root_radius_mm * 0.8, **(still | fault))
    blur, light = rng.uniform(1, 5), rng.choice([70, 212, 212, 260, 400])
    optics = framing(gear, int(rng.integers(500, 1100)), blur_px=blur, background_level=light, noise=rng.uniform(1, 6))
    if rng.random() < 0.15:
        gear = replace(gear, centre_mm=(nominal.tip_radius_mm * rng.uniform(0.09, 0.3), 0.0))
    places = rng.uniform(-1.05, 1.05, (rng.integers(0, 25), 2)) * nominal.tip_radius_mm
    dust = [disc(place, rng.uniform(2, 8) * optics.pixel_size_um / 1e3, 24) for place in places]
    picture = photograph([gear], optics, seed, dust)
    try:
        return (
            gearvision.measure(picture.pixels, optics.pixel_size_um, part=part_of(nominal, tolerance_class=7))
            .gears[0]
            .verdict
        )
    except GearVisionError as error:
        return error.code
