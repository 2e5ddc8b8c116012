"""The simulated station: its lens, a ready-made part, and all that can be laid on its stage."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import cv2
import numpy as np

from gearvision.base.arrays import Array
from gearvision.calibration.board import Board
from gearvision.calibration.edge_model import FINE_PLACES_PX, NO_DIFFRACTION_NM, EdgeOptics
from gearvision.calibration.edge_offset import EdgeOffset
from gearvision.calibration.plane_map import PARAMETERS, PlaneMap
from gearvision.calibration.record import Calibration
from gearvision.calibration.ring import Certificate
from gearvision.gear.characteristics import SIDES
from gearvision.gear.drawn_tooth import DrawnTooth
from gearvision.gear.limit import Limit
from gearvision.gear.part import Part
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say
from gearvision.simulation.gear import STEEL, Finish, Mark, SimulatedGear, with_random_errors
from gearvision.simulation.optics import Optics, shadow, shadow_of
from gearvision.simulation.polygons import disc
from gearvision.simulation.to_drawing import bore_of, faults_of, made_to, moulded
from gearvision.simulation.truth import true_values
from gearvision.vision.edge_profile import STEP_PX, EdgeProfile, normalised
from gearvision.vision.light import Light
from gearvision.vision.picture import PLAIN_READOUT

Scene = Literal["gears", "same gear", "study parts", "board", "ring", "empty", "large gear"]
BoardPose = tuple[float, float, float, float, float]
"""Its turn about x, y and z in degrees, and its middle's x and y in mm."""
SERIAL = "simulated"
BUILT_IN = "built-in"
OPTICS = Optics(
    size=(3072, 2560),
    pixel_size_um=8.0,
    distortion=0.004,
    falloff=0.04,
    aperture=0.003,
    ray_rings=1,
    tilt_deg=(0.004, -0.003),
)
FACE_WIDTH_MM = 6.0
BOARD = Board("dots", 13, 11, 1.7, 0.5, say("Simulated"))


@dataclass(frozen=True, kw_only=True)
class Rig:
    """A lens, the board that calibrates it, how that is laid down in turn, and where the parts are laid."""

    name: str
    serial: str
    optics: Optics
    board: Board
    board_poses: tuple[BoardPose, ...]
    parts_at_mm: tuple[float, float] = (0.0, 0.0)
    ring_mm: float = FACE_WIDTH_MM  # how thick the ring was that gave its built-in calibration the edge offset


def _slid(x_mm: float, y_mm: float) -> list[BoardPose]:
    return [(0, 0, 0.8 * x * y, x * x_mm, y * y_mm) for x, y in ((-1, 1), (1, 1), (1, -1), (-1, -1))]


_TILTED = [(30 * math.cos(turn * math.pi / 3), 30 * math.sin(turn * math.pi / 3), 0, 0, 0) for turn in range(6)]
TELECENTRIC = Rig(
    name=say("Simulated camera"),
    serial=SERIAL,
    optics=OPTICS,
    board=BOARD,
    board_poses=((0, 0, -0.9, 0, 0), *_slid(1.9, 1.2)),
)
ORDINARY = Rig(
    name=say("Simulated camera, ordinary lens"),
    serial="simulated-ordinary",
    optics=Optics(
        size=(3072, 2816),
        pixel_size_um=9.0,
        distortion=-0.015,
        falloff=0.08,
        distance_mm=200.0,
        below_lens_mm=(-0.5, 0.4),
    ),
    board=Board("chessboard", 14, 13, 1.55, 0.5, say("Simulated")),
    board_poses=((0, 0, -0.9, 0, 0), *_TILTED, *_slid(1.6, 1.3)),
    parts_at_mm=(-0.1, 0.1),
)
RIGS = {"": TELECENTRIC, "ordinary": ORDINARY}
"""By the address of the simulated camera."""
RING_MM = (16.0, 10.0)
RING = Certificate(*RING_MM, uncertainty_um=0.5, thickness_mm=FACE_WIDTH_MM)
PART = Part(
    name="Demo gear z17 m1",
    teeth=17,
    module_mm=1.0,
    pressure_angle_deg=20.0,
    profile_shift=0.0,
    addendum_coefficient=1.0,
    face_width_mm=FACE_WIDTH_MM,
    expansion_um_per_m_k=11.5,
    datum="bore",
    tolerance_class=7,
    span_teeth=2,
    limits={"span": Limit(4.646, 4.686)},
)
_GEARS: list[dict] = [
    {},
    {"eccentricity_um": (14.0, 16.0)},
    {"bore_shape": "hexagon"},
    {"marks": [Mark(5, 1, 45, 150)]},
    {"speck_rate": 1.0, "speck_seed": 4},
    {"pitch_um": 18.0 * np.eye(34)[8].reshape(2, 17)},
    {"bore_shape": "double D"},
    {"broken": [(12, 0.75)]},
]
_LAID_WITHIN_MM = 0.3
_MOST_OF_THE_FIELD = 0.97
_DRAWN_FAULT = 0.05  # of the depth of a tooth: how far every second gear that is made to drawn teeth is off centre
MASTER_UNCERTAINTY_UM, _MASTER_PROFILE_MM = 1.0, (16.1, 18.7)


def gear(number: int, placement: int = 0, plain: bool = False, part: Part = PART) -> SimulatedGear:
    """Every second gear has a fault, and some good ones a shaped bore or dirt, unless `plain` ones are asked for.

    The same number is the same gear, however it is placed. After its first placement it has been cleaned.
    """
    traits: dict[str, Any]
    hubs_mm = (part.hub_below_mm or 0.0, part.hub_above_mm or 0.0)
    if _is_made_to(part):
        traits = {"face_width_mm": part.face_width_mm or 4 * part.nominal().module_mm, "hubs_mm": hubs_mm}
        if part.cavities and not plain:
            made = moulded(part, number, finish=STEEL, **traits)
        else:
            traits |= {} if plain or number % 2 == 0 else faults_of(part)[number // 2 % 4]
            made = made_to(part, np.random.default_rng(number), finish=STEEL, **traits)
    else:
        traits = ({} if plain else _GEARS[number % len(_GEARS)]) | ({"speck_rate": 0.0} if placement else {})
        traits |= {"face_width_mm": FACE_WIDTH_MM, "hubs_mm": hubs_mm, "bore_mm": 6.0, "finish": STEEL}
        made = with_random_errors(PART.nominal(), 1.5, np.random.default_rng(number), **traits)
    rng = np.random.default_rng([number, placement])
    turned = made.turned(rng.uniform(0, 360)) if placement else made
    return replace(turned, centre_mm=tuple(rng.uniform(-_LAID_WITHIN_MM, _LAID_WITHIN_MM, 2)))


def _is_made_to(part: Part) -> bool:
    """The demo gears stay as they are when the demo part is changed, so that its limits can be tried on them."""
    if (part.name == PART.name and not part.cavities) or part.drawing:
        return False
    try:
        made_to(part, np.random.default_rng(0))
    except GearVisionError:  # it gives no gear, so the demo gears are laid down to be identified
        return False
    return True


@lru_cache(maxsize=8)
def rig_for(part: Part, rig: Rig = TELECENTRIC) -> Rig:
    """Give the rig, with a wider lens if the part needs one, and set up with a ring that is as thick as the part."""
    if part.drawing or _is_made_to(part):
        rig = replace(rig, ring_mm=part.face_width_mm or FACE_WIDTH_MM)
    if part.drawing:
        reach_mm = max(part.drawing.tip_radius_mm, bore_of(part, part.drawing.root_radius_mm)["bore_mm"] / 2)
    else:
        reach_mm = gear(0, part=part).reach_mm
    field_mm = min(rig.optics.size) * rig.optics.pixel_size_um / 1e3
    if 2 * (reach_mm + _LAID_WITHIN_MM) < _MOST_OF_THE_FIELD * field_mm:
        return rig
    pixel_size_um = math.ceil(rig.optics.pixel_size_um * 2 * (reach_mm + 1) / (_MOST_OF_THE_FIELD * field_mm))
    return replace(rig, optics=replace(rig.optics, pixel_size_um=float(pixel_size_um)))


def master_values_um() -> dict[str, float]:
    """The true deviations of the gear that the studies lay down, as its certificate would give them."""
    truth = true_values(gear(0, plain=True), *_MASTER_PROFILE_MM)
    values_um = {"runout": truth.runout_um}
    for side, single_um, cumulative_um in zip(SIDES, truth.single_pitch_um, truth.cumulative_pitch_um, strict=True):
        values_um |= {f"{side}.fp": np.abs(single_um).max(), f"{side}.total_pitch": np.ptp(cumulative_um)}
    return {name: round(float(value), 1) for name, value in values_um.items()}


def scene_shadow(scene: Scene, number: int, rig: Rig = TELECENTRIC, cleanings: int = 0, part: Part = PART) -> Array:
    """For study parts, the number is the part's times 1000 plus the placement's."""
    optics = rig.optics
    if scene == "board":
        return board_shadow(rig.board, optics, rig.board_poses[number % len(rig.board_poses)])
    if scene == "ring":
        outer, inner = (disc(np.add(rig.parts_at_mm, (0.1, 0.2)), diameter_mm) for diameter_mm in RING_MM)
        return shadow([outer], [inner], optics, FACE_WIDTH_MM, STEEL)
    if scene == "empty":
        return shadow([], [], optics)
    if part.drawing:
        return _drawn_shadow(part, part.drawing, scene == "gears" and number % 2 == 1, rig)
    if scene == "gears":
        laid = gear(number, cleanings, part=part)
    else:
        laid = gear(number // 1000 if scene == "study parts" else 0, number + 1, True, part)
    return shadow_of([replace(laid, centre_mm=tuple(np.add(laid.centre_mm, rig.parts_at_mm)))], optics)


def _drawn_shadow(part: Part, drawn: DrawnTooth, is_faulty: bool, rig: Rig) -> Array:
    off_mm = is_faulty * _DRAWN_FAULT * abs(drawn.tip_radius_mm - drawn.root_radius_mm)
    teeth_mm = drawn.outline_mm() + rig.parts_at_mm + (off_mm, 0)
    datum_mm = disc(rig.parts_at_mm, bore_of(part, drawn.root_radius_mm)["bore_mm"])
    outer, inner = (datum_mm, teeth_mm) if drawn.internal else (teeth_mm, datum_mm)
    return shadow([outer], [inner], rig.optics, part.face_width_mm or FACE_WIDTH_MM, STEEL)


def board_shadow(board: Board, optics: Optics, pose: BoardPose, height_mm: float = 0.0) -> Array:
    """The board's middle is `height_mm` above the stage."""
    turn_x, turn_y, turn_z, x_mm, y_mm = pose
    rotation = cv2.Rodrigues(np.radians([turn_x, turn_y, turn_z]))[0]
    placed = (shape @ rotation[:, :2].T + (x_mm, y_mm, height_mm) for shape in board.shapes_mm())
    return shadow([optics.on_the_stage(each[:, :2], each[:, 2:]) for each in placed], [], optics)


def true_calibration(
    optics: Optics = OPTICS,
    with_offset: bool = False,
    board: Board = BOARD,
    finish: Finish = STEEL,
    ring_mm: float = FACE_WIDTH_MM,
) -> Calibration:
    """The simulated lens exactly as it is, so that the first start needs no calibrating."""
    plane = PlaneMap.uniform(optics.pixel_size_um / 1e3, optics.size)
    plane = plane.moved(optics.aim)
    parameters = plane.parameters + optics.distortion * (np.arange(PARAMETERS) == 10)  # k1
    return Calibration(
        id=BUILT_IN,
        created="2026-01-01T00:00:00+00:00",
        expires="2999-01-01T00:00:00+00:00",
        operator="",
        lens="telecentric" if optics.distance_mm is None else "pinhole",
        board=board,
        map=PlaneMap(optics.size, parameters, np.zeros((1, PARAMETERS))),
        valid_region_px=np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]) * optics.size,
        rms_px=0.0,
        held_out_px=0.0,
        camera_mm=None if optics.distance_mm is None else (*optics.below_lens_mm, optics.distance_mm),
        camera_sigma_mm=None if optics.distance_mm is None else (0.0, 0.0, 0.0),
        board_height_mm=None if optics.distance_mm is None else 0.0,
        camera_serial=SERIAL,
        simulated=True,
        edge_offset=_true_offset(optics, finish, ring_mm) if with_offset else None,
        observations=(),
    )


def readout_of(rig: Rig) -> str:
    """Name a lens that was widened for a large part, so that the calibration of one lens is refused for another."""
    own = TELECENTRIC if rig.serial == TELECENTRIC.serial else ORDINARY
    is_widened = rig.optics.pixel_size_um > own.optics.pixel_size_um
    return f"{rig.optics.pixel_size_um:g} µm/px" if is_widened else PLAIN_READOUT


def _true_offset(optics: Optics, finish: Finish, ring_mm: float) -> EdgeOffset:
    """Give the offset that a ring of this finish and thickness would show."""
    # Rays that fill an aperture move an edge out by this much on average, for each unit of a black wall's height.
    offset_um = 2 / (3 * np.pi) * optics.aperture * ring_mm * 1e3 * (1 - finish.reflectance**2)
    light = Light(optics.part_level / optics.background_level, 0.0, 1.0, 0.0, has_gamma=False, undershoot=0.0)
    offset = EdgeOffset(offset_um, 0.1 * offset_um, "2026-01-01T00:00:00+00:00", None, ring_mm, light)
    if not optics.aperture:
        return offset
    with_the_pixel_px = math.hypot(optics.blur_px, 1 / math.sqrt(12))
    rays = EdgeOptics(
        optics.aperture, 1.0, NO_DIFFRACTION_NM, optics.focus_mm, finish.reflectance, with_the_pixel_px, 1.0
    )
    places_px = np.arange(-16, 17) * STEP_PX + offset_um / optics.pixel_size_um
    rise = normalised(np.interp(places_px, FINE_PLACES_PX, rays.own_edge(ring_mm, optics.pixel_size_um)))
    profile = EdgeProfile(tuple(rise.tolist()), 255 / optics.background_level)
    return replace(offset, profile=profile, optics=(rays,))
