"""Seeded gears that are larger than the field, and views of them at 12 µm a pixel. For benchmarks and tests."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from benchmarks import rigs, shop
from benchmarks.sweeps import part_of, true_readings
from gearvision.calibration.board import Board
from gearvision.calibration.calibrate import calibrate
from gearvision.calibration.detection import find_board
from gearvision.calibration.scale import Scale
from gearvision.gear.nominal import Nominal
from gearvision.gear.standards import DEFAULT_STANDARD
from gearvision.inspection.stitched import measure_stitched
from gearvision.inspection.whole import Setup
from gearvision.messages.error import GearVisionError
from gearvision.simulation.bench import board_shadow
from gearvision.simulation.gear import SimulatedGear, with_random_errors
from gearvision.simulation.optics import Optics, develop, expose, photograph

CLASS = 8
WOBBLE_UM = 0.5
STRIP = replace(shop.OPTICS, size=(2048, 900), distortion=0.01)
SQUARE = replace(STRIP, size=(1750, 1750))
_BOARDS = {STRIP.size: Board("dots", 21, 9, 1.14, 0.5), SQUARE.size: Board("dots", 17, 17, 1.2, 0.5)}
_UNEVEN = 0.25  # how far a hand's step differs from the mean step


@dataclass(frozen=True)
class Trial:
    """A gear, how it lies in each view, and the lens."""

    gear: SimulatedGear
    laid: list[SimulatedGear]
    optics: Optics
    datum: str
    seed: int = 0

    def pictures(self):
        return (photograph([gear], self.optics, 1000 * self.seed + at) for at, gear in enumerate(self.laid))

    def setup(self, **values):
        nominal = self.gear.nominal
        given = {"datum": self.datum, "tolerance_class": CLASS, "kind": "internal" if nominal.internal else "auto"}
        part = part_of(nominal, **(given | {"face_width_mm": self.gear.face_width_mm or None} | values))
        return Setup(part, Scale(None, calibration_of(self.optics.size, self.optics.distortion)))

    def outcome(self):
        try:
            result = measure_stitched(self.pictures(), self.setup()).gears[0]
        except GearVisionError as error:
            return rigs.Outcome(error.code, error.message, [])
        return rigs.Outcome(result.verdict, result.reason, self.errors_um(result))

    def errors_um(self, result):
        true = {} if self.gear.nominal.internal else true_readings(self.gear, result)
        readings = [(result.reading(name), value) for name, value in true.items()]
        return [(each.key, each.value - value, each.uncertainty) for each, value in readings if each.value]


@cache
def calibration_of(size, distortion):
    """From one picture of a board, so that it leaves errors of its own."""
    optics, board = replace(STRIP, size=size, distortion=distortion), _BOARDS[size]
    picture = develop(expose(board_shadow(board, optics, (0, 0, 0.3, 0, 0)), optics), optics, np.random.default_rng(0))
    return calibrate([find_board(picture, board)], board, "telecentric")


def uneven_angles_deg(views, rng):
    """Once round, either way."""
    steps = rng.uniform(1 - _UNEVEN, 1 + _UNEVEN, views)
    return (np.cumsum(steps) - steps[0]) * 360 / steps.sum() * rng.choice([-1, 1])


def on_an_arbor(gear, angles_deg, rng, wobble_um=WOBBLE_UM, optics=STRIP):
    """With the top of the gear across the frame, and the arbor far below it."""
    radius_mm, half_width_mm = gear.nominal.reference_radius_mm, optics.size[0] * optics.pixel_size_um / 2e3
    bulge_mm = radius_mm - np.sqrt(max(radius_mm**2 - half_width_mm**2, 0))
    axis_mm = np.array([rng.uniform(-0.3, 0.3), bulge_mm / 2 - radius_mm])
    return [
        replace(gear.turned(angle), centre_mm=tuple(axis_mm + rng.normal(0, wobble_um / 1e3, 2)))
        for angle in angles_deg
    ]


def turned(seed, size_um=1.5, teeth=None, views=None, internal=False, **fields):
    """Module 1 and 70 to 90 teeth, in 23 to 30 views of 2048 × 900."""
    rng = np.random.default_rng([21, seed])
    teeth = teeth or int(rng.integers(70, 91))
    nominal = Nominal(teeth, 1.0, internal=internal)
    gear = with_random_errors(nominal, size_um, rng, **({"bore_mm": teeth + 30.0 if internal else 12.0} | fields))
    laid = on_an_arbor(gear, uneven_angles_deg(views or round(teeth / 3), rng), rng)
    return Trial(gear, laid, STRIP, "axis", seed)


def slid(seed, size_um=1.5, **fields):
    """Module 0.5 and 52 teeth, in 6 views of 1750 × 1750. It goes round the frame, and turns a little."""
    rng = np.random.default_rng([22, seed])
    gear = with_random_errors(Nominal(52, 0.5), size_um, rng, **({"bore_mm": 5.0} | fields))
    places = 6.3 * np.exp(1j * np.radians(uneven_angles_deg(6, rng) + rng.uniform(0, 360)))
    laid = [replace(gear.turned(rng.uniform(-4, 4)), centre_mm=(place.real, place.imag)) for place in places]
    return Trial(gear, laid, SQUARE, "bore", seed)


def thick(seed, face_mm):
    """Turned, with a lens whose rays lean by up to 0.02° at the frame's nearer edge, and so by 0.045° at its ends."""
    rng = np.random.default_rng([23, seed])
    trial, lean = turned(seed, face_width_mm=face_mm), rng.uniform(0, 0.01) * np.exp(2j * np.pi * rng.random())
    rays = {"aperture": 0.003, "ray_rings": 1, "focus_mm": face_mm * rng.uniform(0.3, 0.7)}
    slopes = {"lens_slope_deg": rng.uniform(-0.02, 0.02), "tilt_deg": (lean.real, lean.imag)}
    return replace(trial, optics=replace(STRIP, **rays, **slopes))


def with_one_bad_tooth(trial, rng):
    """One tooth stands out of place by 1.3 to 2 times the class's limit of single pitch."""
    nominal = trial.gear.nominal
    limit_um = DEFAULT_STANDARD.tolerances_um(nominal, CLASS)["fp"]
    is_bad = np.arange(nominal.teeth) == rng.integers(nominal.teeth)
    pitch_um = trial.gear.pitch_um + is_bad * limit_um * rng.uniform(1.3, 2)
    gear, *laid = (replace(each, pitch_um=pitch_um) for each in (trial.gear, *trial.laid))
    return replace(trial, gear=gear, laid=laid)


def with_views_left_out(trial, rng):
    """So many in a row that some teeth are in none."""
    count = 3 if len(trial.laid) > 6 else 2
    start = int(rng.integers(1, len(trial.laid) - count + 1))
    return replace(trial, laid=trial.laid[:start] + trial.laid[start + count :])


def out_of_order(trial, rng):
    laid, (one, other) = list(trial.laid), rng.choice(len(trial.laid), 2, replace=False)
    laid[one], laid[other] = laid[other], laid[one]
    return replace(trial, laid=laid)
