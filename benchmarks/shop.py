"""Seeded gears on a modelled shop station: 12 µm a pixel, module 0.5, 17 to 22 teeth. For benchmarks and tests."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.sweeps import true_readings, truth_of
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.gear.standards import DEFAULT_STANDARD
from gearvision.inspection.whole import Setup, measure_picture, measure_same_gear
from gearvision.messages.error import GearVisionError
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import Mark, with_random_errors
from gearvision.simulation.optics import Optics, develop, expose, photograph, shadow
from gearvision.simulation.polygons import disc

OPTICS = Optics(
    size=(1120, 1120), pixel_size_um=12, part_level=7, background_level=215, noise=0.8, shot_noise=2.2, falloff=0.08
)
CLASS = 9
WIPED, UNWASHED = 0.3, 1.0
BORES = ("round", "oval", "D", "double D", "square", "hexagon", "spline")
SPAN_TOLERANCE_MM = 0.015
FAULTS = (
    "worn tips",
    "short teeth",
    "shallow root",
    "undersize and thick",
    "eccentric",
    "eccentric, no bore",
    "burr",
    "pitch",
    "profile",
)


@dataclass(frozen=True)
class Conditions:
    """`captures` is the most that a gear gets: an undecided one is wiped and laid down again."""

    speck_rate: float = 0.0
    saturated: bool = False
    sharpened: bool = False
    captures: int = 1


def mixed_conditions(seed):
    """Clean, wiped or unwashed; saturated in half of the cases, and sharpened in a quarter; two captures at most."""
    rng = np.random.default_rng([3, seed])
    return Conditions(float(rng.choice([0, WIPED, UNWASHED])), rng.random() < 0.5, rng.random() < 0.25, 2)


def verdict_of(seed, conditions, fault=None, sound=False):
    """The verdict, or the code of a refusal. With `sound`, the fault is left out and all else stays as it is."""
    rng = np.random.default_rng([4, seed])
    gear, part = good_gear(rng)
    optics = replace(OPTICS, sharpening=rng.uniform(0.5, 1.5) * conditions.sharpened)
    optics = replace(optics, background_level=255 * rng.uniform(1.15, 1.5)) if conditions.saturated else optics
    scale = Scale(optics.pixel_size_um)
    if fault == "undersize and thick":
        span_mm, optics = gear.nominal.span_mm(3), replace(optics, aperture=rng.uniform(0.004, 0.012))
        limits = {"span": Limit(span_mm - SPAN_TOLERANCE_MM, span_mm + SPAN_TOLERANCE_MM)}
        gear = replace(gear, face_width_mm=rng.uniform(2, 6))
        part = replace(part, face_width_mm=gear.face_width_mm, span_teeth=3, limits=limits)
        scale = Scale(calibration=_with_offset(optics, gear.face_width_mm, rng))
    if fault and not sound:
        gear = spoilt(gear, fault, np.random.default_rng([5, seed]))
    pictures, speck_rate = [], conditions.speck_rate
    try:
        for _ in range(conditions.captures):
            pictures.append(photograph([_laid(gear, speck_rate, rng)], optics, int(rng.integers(1 << 30))))
            result = measure_same_gear(pictures, Setup(part, scale)).gears[0]
            if not result.wants_cleaning:
                break
            speck_rate = min(speck_rate, WIPED)
    except GearVisionError as error:
        return error.code
    return result.verdict


def thick_gear_errors(seed):
    """For a gear 2 to 6 mm thick: each reading's name, error and expanded uncertainty, both in µm."""
    rng = np.random.default_rng([6, seed])
    gear, part = good_gear(rng)
    face_mm, lean = rng.uniform(2, 6), rng.uniform(0, 0.015) * np.exp(2j * np.pi * rng.random())
    optics = replace(
        OPTICS,
        aperture=rng.uniform(0.004, 0.012),
        tilt_deg=(lean.real, lean.imag),
        lens_slope_deg=rng.uniform(-0.05, 0.05),
        focus_mm=rng.uniform(0, face_mm / 2),
    )
    calibration = _with_offset(optics, face_mm / (1 + seed % 2), rng)
    gear = replace(gear, face_width_mm=face_mm, bore_shape="round", centre_mm=tuple(rng.uniform(-0.3, 0.3, 2)))
    setup = Setup(replace(part, face_width_mm=face_mm), Scale(calibration=calibration))
    result = measure_picture(photograph([gear], optics, seed), setup).gears[0]
    true = true_readings(gear, result) | {
        "span": truth_of(gear, result).span_mm,
        "tip_diameter": 2 * gear.nominal.tip_radius_mm,
        "root_diameter": 2 * gear.nominal.root_radius_mm,
        "bore_diameter": gear.bore_mm,
    }
    readings = [(result.reading(name), value) for name, value in true.items()]
    in_um = {"µm": 1, "mm": 1e3}
    return [
        (each.key, (each.value - value) * in_um[each.unit], each.uncertainty * in_um[each.unit])
        for each, value in readings
    ]


def good_gear(rng):
    """A gear of about class 4 to 7, on any bore, with tips that are sharp or deburred."""
    nominal = Nominal(int(rng.integers(17, 23)), 0.5)
    shape = {"bore_mm": 4.0, "bore_shape": str(rng.choice(BORES)), "tip_rounding_mm": float(rng.choice([0, 0.05]))}
    gear = with_random_errors(nominal, rng.uniform(0.8, 2.2), rng, **shape)
    part = Part(teeth=nominal.teeth, module_mm=0.5, pressure_angle_deg=20, profile_shift=0, tolerance_class=CLASS)
    return gear, part


def spoilt(gear, fault, rng):
    """A limit is missed by 10 % to 100 % of itself, or the flank falls short of its range by 0.02 module or more."""
    nominal, over = gear.nominal, rng.uniform(1.1, 2)
    limits = DEFAULT_STANDARD.tolerances_um(nominal, CLASS)
    side, tooth = int(rng.integers(2)), int(rng.integers(nominal.teeth))
    one_flank = np.eye(2 * nominal.teeth)[side * nominal.teeth + tooth].reshape(2, -1)
    burr_um = 2 * over * limits["profile_form"]  # the standard's filter takes up to half of so narrow a bump
    eccentric = {"eccentricity_um": ((limits["runout"] * over + 4 * np.std(gear.pitch_um)) / 2, 0.0)}
    thinner_um = 1e3 * SPAN_TOLERANCE_MM * over / 2 / np.cos(np.radians(20))
    changes = {
        "worn tips": {"tip_rounding_mm": rng.uniform(0.15, 0.3)},
        "short teeth": {"nominal": replace(nominal, addendum_coefficient=rng.uniform(0.6, 0.83))},
        "shallow root": {"nominal": replace(nominal, dedendum_coefficient=rng.uniform(0.7, 0.95))},
        "undersize and thick": {
            "pitch_um": gear.pitch_um - gear.pitch_um.mean(1, keepdims=True) + [[thinner_um], [-thinner_um]]
        },
        "eccentric": eccentric,
        "eccentric, no bore": eccentric | {"bore_mm": 0.0},
        "burr": {"marks": [Mark(tooth + 1, side, burr_um, 2.355 * burr_um, rng.uniform(0.4, 0.85))]},
        "pitch": {"pitch_um": one_flank * limits["fp"] * over, "eccentricity_um": (0.0, 0.0)},
        "profile": {"slope_um": one_flank * limits["profile_slope"] * over * 1.3, "eccentricity_um": (0.0, 0.0)},
    }
    return replace(gear, **changes[fault])


def _laid(gear, speck_rate, rng):
    return replace(
        gear.turned(rng.uniform(0, 360)),
        centre_mm=tuple(rng.uniform(-0.3, 0.3, 2)),
        turned_over=rng.random() < 0.5,
        speck_rate=speck_rate,
        speck_seed=int(rng.integers(1 << 30)),
    )


def _with_offset(optics, thickness_mm, rng):
    """A true calibration, with the offset of a ring that is off its certificate by that certificate's uncertainty."""
    outer_mm, inner_mm = rng.normal((11, 5), 0.25e-3)
    levels = expose(shadow([disc((0, 0), outer_mm)], [disc((0, 0), inner_mm)], optics, thickness_mm), optics)
    calibration, certificate = true_calibration(optics), Certificate(11, 5, 0.5, thickness_mm=thickness_mm)
    return with_edge_offset(
        calibration, measure_ring(develop(levels, optics, rng), Scale(None, calibration), certificate), None
    )
