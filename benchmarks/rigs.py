"""Seeded gears on the lenses and lights that shops have, each station set up as the manual says. For benchmarks and
tests.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks import shop
from benchmarks.sweeps import true_readings, truth_of
from gearvision.calibration.board import Board
from gearvision.calibration.calibrate import calibrate
from gearvision.calibration.detection import find_board
from gearvision.calibration.ring import Certificate, measure_ring, with_edge_offset
from gearvision.calibration.scale import Scale
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.messages.error import GearVisionError
from gearvision.simulation.bench import board_shadow, true_calibration
from gearvision.simulation.gear import Finish, with_random_errors
from gearvision.simulation.optics import develop, expose, photograph, shadow
from gearvision.simulation.polygons import disc
from gearvision.simulation.waves import PANEL, Backlight

GEARS_A_STATION = 5
SPAN_BAND_UM = 40
BAD_SPAN_BEYOND_UM = (4, 10)  # its limit
DEVIATION_FAULTS = ("eccentric", "pitch", "profile")
CHESSBOARD = Board("chessboard", 11, 11, 2.35, 1.0)
DOTS = Board("dots", 11, 11, 1.22, 0.5)
_POSES = (
    *((0, 0, 1, x_mm, y_mm) for x_mm, y_mm in ((0, 0), (-1.6, -1.6), (1.6, -1.6), (1.6, 1.6), (-1.6, 1.6))),
    *((28 * np.cos(turn), 28 * np.sin(turn), 0, 0, 0) for turn in np.arange(6) * np.pi / 3),
)
_LENS_APERTURES = (0.012, 0.02)


@dataclass(frozen=True)
class Outcome:
    """`errors_um` holds each reading's key, error and expanded uncertainty. A refusal's code stands as its verdict."""

    verdict: str
    reason: str
    errors_um: list[tuple[str, float, float]]
    finest_class: int | None = None


def ordinary_lens(seed, bad=False):
    """Module 1, class 9, 3 to 6 mm thick and up to 2 mm beside the point below the lens."""
    optics, calibration = ordinary_station(seed // GEARS_A_STATION)
    rng = np.random.default_rng([11, seed])
    nominal, face_mm, has_chamfer = Nominal(int(rng.integers(17, 23)), 1.0), rng.uniform(3, 6), rng.random() < 0.3
    chamfer_mm = 0.3 * rng.uniform(0.8, 1.2) if has_chamfer else rng.uniform(0, 0.1)
    off_centre = 2 * np.sqrt(rng.random()) * np.exp(2j * np.pi * rng.random())
    gear = with_random_errors(
        nominal,
        rng.uniform(1, 3),
        rng,
        bore_mm=6.0,
        face_width_mm=face_mm + rng.uniform(-0.05, 0.05),
        finish=Finish(chamfer_mm),
        centre_mm=tuple(np.add(optics.below_lens_mm, (off_centre.real, off_centre.imag))),
    )
    if bad:
        gear = shop.spoilt(gear, DEVIATION_FAULTS[seed % 3], np.random.default_rng([12, seed]))
    part = part_for(nominal, face_mm, chamfer_mm=0.3 if has_chamfer else None)
    return _outcome(gear, part, optics, calibration, seed)


@cache
def ordinary_station(number):
    """18 µm a pixel from 150 to 230 mm, up to 0.5° off square. Every second lens has an aperture, of f/8 to f/16."""
    rng = np.random.default_rng([10, number])
    optics = replace(
        shop.OPTICS,
        size=(1850, 1850),
        pixel_size_um=18,
        distortion=rng.uniform(-0.03, 0),
        distance_mm=rng.uniform(150, 230),
        below_lens_mm=tuple(rng.uniform(-0.9, 0.9, 2)),
        aperture=rng.uniform(0.0025, 0.005) * (number % 2),
        ray_rings=1,
        focus_mm=rng.uniform(2, 5),
    )
    return optics, with_ring(calibrated(optics, rng), optics, (20, 8), 5.0, Finish(), rng)


def calibrated(optics, rng):
    """Calibrate as the manual says: on one view of dots, or for an ordinary lens on eleven of a chessboard."""
    if optics.distance_mm is None:
        board = _picture(board_shadow(DOTS, optics, (0, 0, 1, 0, 0)), optics, rng)
        return calibrate([find_board(board, DOTS)], DOTS, "telecentric")
    height_mm = float(rng.choice([0, 1.5, 3]))
    views = [
        find_board(_picture(board_shadow(CHESSBOARD, optics, pose, height_mm), optics, rng), CHESSBOARD)
        for pose in _POSES
    ]
    return calibrate(views, CHESSBOARD, "pinhole", board_height_mm=max(height_mm + rng.uniform(-0.02, 0.02), 0))


def telecentric(rig, seed, bad=False):
    """Module 0.5, class 9 and a band on the span. A bad gear's span lies just outside that, to either side."""
    optics, calibration, ring_mm = telecentric_station(rig, seed // GEARS_A_STATION)
    rng = np.random.default_rng([14, seed])
    # Half of the gears are as thick as the ring, and the others up to a third thinner or thicker.
    face_mm = ring_mm * (rng.uniform(2 / 3, 4 / 3) if seed % 2 else 1)
    finish = Finish(0, rng.uniform(0.6, 1), rng.uniform(0.03, 0.3) if rig == "translucent" else 0)
    gear, _ = shop.good_gear(rng)
    gear = replace(gear, face_width_mm=face_mm, finish=finish, centre_mm=tuple(rng.uniform(-0.3, 0.3, 2)))
    gear, span_limit = with_a_span_band(gear, SPAN_BAND_UM, bad, rng)
    return _outcome(gear, part_for(gear.nominal, face_mm, limits={"span": span_limit}), optics, calibration, seed)


def with_a_span_band(gear, band_um, bad, rng):
    """Return the gear with its span in the middle half of a band, or just outside the band, and that band."""
    good_um = rng.uniform(-1, 1) * band_um / 4
    beyond_um = rng.uniform(*BAD_SPAN_BEYOND_UM)
    span_um = np.copysign(band_um / 2 + beyond_um, good_um) if bad else good_um
    thicker_um = span_um / 2 / np.cos(np.radians(20)) * np.array([[-1], [1]])
    gear = replace(gear, pitch_um=gear.pitch_um - gear.pitch_um.mean(1, keepdims=True) + thicker_um, crowning_um=0.0)
    span_mm, half_mm = gear.nominal.span_mm(gear.nominal.best_span_teeth), band_um / 2e3
    return gear, Limit(span_mm - half_mm, span_mm + half_mm)


@cache
def telecentric_station(rig, number):
    """12 µm a pixel, with a ring 3 to 6 mm thick whose wall is 0.6 to 1 of a mirror. The focus is within the ring."""
    rng = np.random.default_rng([13, number])
    ring_mm = rng.uniform(3, 6)
    waves = {"aperture": rng.uniform(*_LENS_APERTURES), "blur_px": rng.uniform(0.4, 0.9)}
    collimated = waves | {"backlight": Backlight(rng.uniform(0.002, 0.006), rng.uniform(460, 630))}
    collimated["background_level"] = 160  # which leaves room for the fringe
    rays = {"aperture": rng.uniform(0.004, 0.012)}
    fields = {
        "collimated": collimated,
        "translucent": collimated if number % 2 else rays,
        "JPEG": (collimated if number % 2 else rays) | {"jpeg_quality": int(rng.integers(80, 96))},
        "panel": waves | {"backlight": replace(PANEL, wavelength_nm=rng.uniform(460, 630))},
        "astigmatic and saturated": rays
        | {
            "astigmatism": rng.uniform(1.2, 1.6),
            "corner_blur": rng.uniform(1, 1.4),
            "background_level": 255 * rng.uniform(1.15, 1.5),
        },
    }[rig]
    optics = replace(shop.OPTICS, focus_mm=ring_mm * rng.uniform(0, 1), ray_rings=2, **fields)
    finish = Finish(reflectance=rng.uniform(0.6, 1))
    return optics, with_ring(calibrated(optics, rng), optics, (11, 5), ring_mm, finish, rng), ring_mm


def on_a_crumb(seed, bad=False):
    """Module 0.5, class 9, 2 to 6 mm thick and tilted by 0.1° to 0.35°, on a bore of any shape."""
    rng = np.random.default_rng([15, seed])
    gear, part = shop.good_gear(rng)
    face_mm, lean = rng.uniform(2, 6), rng.uniform(0.1, 0.35) * np.exp(2j * np.pi * rng.random())
    gear = replace(gear, face_width_mm=face_mm)
    if bad:
        gear = shop.spoilt(gear, DEVIATION_FAULTS[seed % 3], np.random.default_rng([12, seed]))
    optics = replace(shop.OPTICS, tilt_deg=(lean.real, lean.imag))
    return _outcome(gear, replace(part, face_width_mm=face_mm), optics, true_calibration(optics, True), seed)


def with_ring(calibration, optics, diameters_mm, thickness_mm, finish, rng):
    """With the offset of a ring that is off its certificate by that certificate's uncertainty."""
    outer, inner = (disc(optics.below_lens_mm, diameter_mm) for diameter_mm in rng.normal(diameters_mm, 0.25e-3))
    picture = _picture(shadow([outer], [inner], optics, thickness_mm, finish), optics, rng)
    ring = measure_ring(picture, Scale(None, calibration), Certificate(*diameters_mm, 0.5, thickness_mm=thickness_mm))
    return with_edge_offset(calibration, ring, None)


def _picture(covered, optics, rng):
    return develop(expose(covered, optics), optics, rng)


def part_for(nominal, face_mm, **values):
    gear = {"teeth": nominal.teeth, "module_mm": nominal.module_mm, "pressure_angle_deg": 20, "profile_shift": 0}
    return Part(**gear, face_width_mm=face_mm, tolerance_class=shop.CLASS, **values)


def _outcome(gear, part, optics, calibration, seed):
    return outcome_of(photograph([gear], optics, seed), gear, part, calibration)


def outcome_of(picture, gear, part, calibration):
    try:
        result = measure_picture(picture, Setup(part, Scale(None, calibration))).gears[0]
    except GearVisionError as error:
        return Outcome(error.code, error.message, [])
    true = true_readings(gear, result) | {"span": truth_of(gear, result).span_mm}
    true["tip_diameter"] = 2 * gear.nominal.tip_radius_mm
    if gear.bore_shape == "round":
        true["bore_diameter"] = gear.bore_mm
    errors_um = []
    for name, value in true.items():
        reading = result.reading(name)
        if reading and reading.value is not None:
            in_um = 1e3 if reading.unit == "mm" else 1
            errors_um.append((reading.key, (reading.value - value) * in_um, reading.uncertainty * in_um))
    return Outcome(result.verdict, result.reason, errors_um, result.evaluation.finest_class)
