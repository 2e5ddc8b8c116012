"""The simulated station: its lens, a ready-made part, and all that can be laid on its stage."""

from dataclasses import replace
from typing import Literal

import numpy as np

from gearvision.base.arrays import TAU, Array
from gearvision.calibration.board import Board
from gearvision.calibration.lens_models import motion_matrix
from gearvision.calibration.plane_map import PARAMETERS, PlaneMap
from gearvision.calibration.record import Calibration
from gearvision.calibration.ring import Certificate
from gearvision.gear.part import Part
from gearvision.simulation.gear import Mark, SimulatedGear, with_random_errors
from gearvision.simulation.optics import Optics, disc, shadow, shadow_of

Scene = Literal["gears", "same gear", "study parts", "board", "ring", "empty"]
SERIAL = "simulated"
OPTICS = Optics(size=(2448, 2048), pixel_size_um=10.5, distortion=0.004, falloff=0.04)
BOARD = Board("dots", 13, 11, 1.7, 0.5, "Simulated")
RING_MM = (16.0, 10.0)
RING = Certificate(*RING_MM, uncertainty_um=0.5, thickness_mm=6.0)
PART = Part(
    name="Demo gear z17 m1",
    teeth=17,
    module_mm=1.0,
    pressure_angle_deg=20.0,
    profile_shift=0.0,
    addendum_coefficient=1.0,
    face_width_mm=6.0,
    expansion_um_per_m_k=11.5,
    datum="bore",
    tolerance_class=7,
)
_FAULTS: list[dict] = [
    {},
    {"eccentricity_um": (14.0, 16.0)},
    {},
    {"marks": [Mark(5, 1, 45, 150)]},
    {},
    {"pitch_um": 18.0 * np.eye(34)[8].reshape(2, 17)},
    {},
    {"broken": [(12, 0.75)]},
]


def gear(number: int, placement: int = 0, faulty: bool = True) -> SimulatedGear:
    """Every second gear has a fault. The same number is the same gear, however it is placed."""
    faults = _FAULTS[number % len(_FAULTS)] if faulty else {}
    made = with_random_errors(PART.nominal(), 1.5, np.random.default_rng(number), bore_mm=6.0, **faults)
    rng = np.random.default_rng([number, placement])
    turn = rng.uniform(0, TAU) if placement else 0.0
    eccentricity = motion_matrix(-turn, 0, 0)[:2, :2] @ made.eccentricity_um
    centre, rotation = tuple(rng.uniform(-0.3, 0.3, 2)), made.rotation_deg + float(np.degrees(turn))
    return replace(made, centre_mm=centre, rotation_deg=rotation, eccentricity_um=tuple(eccentricity))


def scene_shadow(scene: Scene, number: int, optics: Optics = OPTICS) -> Array:
    """For study parts, the number is the part's times 1000 plus the placement's."""
    if scene == "board":
        x, y = ((0, 0), (-1.9, 1.2), (1.9, 1.2), (1.9, -1.2), (-1.9, -1.2))[number % 5]
        move = motion_matrix(0.02 * (number % 3) - 0.015, x, y)
        return shadow([dot @ move[:2, :2].T + move[:2, 2] for dot in BOARD.shapes_mm()], [], optics)
    if scene == "ring":
        return shadow([disc((0.1, 0.2), RING_MM[0])], [disc((0.1, 0.2), RING_MM[1])], optics)
    if scene == "empty":
        return shadow([], [], optics)
    if scene == "gears":
        return shadow_of([gear(number)], optics)
    return shadow_of([gear(number // 1000 if scene == "study parts" else 0, number + 1, faulty=False)], optics)


def true_calibration(optics: Optics = OPTICS) -> Calibration:
    """The simulated lens exactly as it is, so that the first start needs no calibrating."""
    plane = PlaneMap.uniform(optics.pixel_size_um / 1e3, optics.size)
    parameters = plane.parameters + optics.distortion * (np.arange(PARAMETERS) == 10)  # k1
    return Calibration(
        id="built-in",
        created="2026-01-01T00:00:00+00:00",
        expires="2999-01-01T00:00:00+00:00",
        operator="",
        lens="telecentric",
        board=BOARD,
        map=PlaneMap(optics.size, parameters, np.zeros((1, PARAMETERS))),
        valid_region_px=np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]) * optics.size,
        rms_px=0.0,
        held_out_px=0.0,
        camera_serial=SERIAL,
        simulated=True,
        observations=(),
    )
