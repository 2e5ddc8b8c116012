"""The drawing to which a cavity was cut, and the next one."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates

from gearvision.base.arrays import TAU, Array, direction, polar
from gearvision.base.files import PathLike
from gearvision.correction.causes import WORTH_A_CHANGE_UM
from gearvision.correction.gears import ToolGears, averaged_over
from gearvision.correction.layings import Laying, every_laying, layings_by_core
from gearvision.correction.smoothing import CLEAR_SIGMAS
from gearvision.correction.target import FLANK, ROOT, TIP, Target
from gearvision.drawings.gears import DrawnGear, drawn_gears
from gearvision.drawings.point_list import outline_of
from gearvision.evaluation.aim import middle_of
from gearvision.evaluation.recognition.gear_outline import recognise
from gearvision.evaluation.section import Section
from gearvision.evaluation.whole_gear import section_of
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import correction_errors
from gearvision.simulation.polygons import divided

LEAST_GEARS = 3
_SIZES = (
    0.985,
    1.06,
)  # of a cavity, as a share of its gears': sintered steel grows a little, and no plastic shrinks more
_OTHER_SHAPE = 0.08  # modules on the mean flank, at one size: uneven shrinkage and a wire's offset make less
_OTHER_ROOT = 0.05  # modules: a root with no limit that is farther from the standard one was drawn so on purpose
_POINTS_IN_A_MODULE = 50
_CORE_SIZES = ("bore_diameter", "bore_across_flats", "rim_diameter")


@dataclass(frozen=True)
class NextCavity:
    """Both outlines of the teeth (n, 2) point for point, and the new core's loops, in mm in the old drawing's frame."""

    old_mm: Array
    new_mm: Array
    core_mm: tuple[Array, ...]
    core_change_um: float
    is_internal: bool
    unit_mm: float


class Cavity:
    """The drawing of the gears' cavity. `is_turned_over` says that the gears lay with their other face up."""

    def __init__(self, path: PathLike, gears: ToolGears, is_turned_over: bool = False) -> None:
        self._gears, self._target = gears, gears.target
        self._drawn, self._size, self._section = _read(path, gears)
        self._own_um = self._target.deviation_um(self._section)
        self._require_the_gears_shape(path)
        layings = layings_by_core(gears.sections[0], self._section)
        if not gears.match.by:
            layings = every_laying(self._target.gear.teeth)
        self._either_face = self.layings = layings
        """Every way in which the first gear may have lain in the drawing."""
        lay_alike = gears.match.by and not any(each.is_turned_over for each in gears.match.layings)
        if lay_alike and len({each.is_turned_over for each in layings}) == 2:
            self.layings = [each for each in layings if each.is_turned_over == is_turned_over]

    @property
    def rests_on_the_face(self) -> bool:
        """Tell whether it matters that the gears were taken to lie with a certain face up."""
        apart_um = self._deviation_um(self.layings) - self._deviation_um(self._either_face)
        return bool(np.abs(apart_um).max() > WORTH_A_CHANGE_UM / 2)

    @property
    def uncorrected_um(self) -> float:
        """Give the largest deviation of a flank that stays, because its place in the drawing is not known."""
        left_um = self.layings[0].of(self._gears.mean_um) - self._deviation_um(self.layings)
        return float(np.abs(left_um[..., FLANK]).max())

    @property
    def tip_and_root_mm(self) -> float:
        """Give the sum of the drawing's tip and root radii."""
        gear = self._target.gear
        beyond_mm = gear.outward * self._own_um[..., FLANK.stop :].mean((0, 1)).sum() / 1e3
        return self._size * float(gear.tip_radius_mm + gear.root_radius_mm + beyond_mm)

    @property
    def can_be_corrected(self) -> bool:
        return len(self._gears.records) >= LEAST_GEARS and not self._gears.lacks_an_edge_offset

    def angle_deg(self, tooth: int) -> float:
        """Give the direction of one of the drawing's teeth, clockwise from 12 o'clock."""
        return float(np.degrees(self._section.flanks.rotation + (tooth - 1) * self._target.gear.pitch_angle) % 360)

    def next(self, changes_the_teeth: bool) -> NextCavity:
        """Move the drawing by the mirror of the gears' mean deviation."""
        if len(self._gears.records) < LEAST_GEARS:
            raise correction_errors.TOO_FEW_GEARS(count=len(self._gears.records))
        if self._gears.lacks_an_edge_offset:
            raise correction_errors.NO_EDGE_OFFSET()
        teeth_mm, *core_mm = self._drawn.loops_mm
        centre_mm, gear = self._size * self._section.datum.centre_mm, self._target.gear
        old_mm = new_mm = divided(teeth_mm, gear.module_mm / _POINTS_IN_A_MODULE)
        if changes_the_teeth:
            new_mm = centre_mm + self._size * self._corrected_mm((old_mm - centre_mm) / self._size)
        factor, change_um = core_change(self._gears)
        if factor != 1 and core_mm:
            at = _nearest_loop(core_mm, centre_mm)
            core_mm[at] = centre_mm + factor * (core_mm[at] - centre_mm)
        return NextCavity(old_mm, new_mm, tuple(core_mm), change_um, gear.internal, self._drawn.unit_mm)

    def _deviation_um(self, layings: list[Laying]) -> Array:
        return averaged_over(layings, self._gears.mean_um)

    def _corrected_mm(self, points_mm: Array) -> Array:
        """Correct points about the datum: first for the size over the tips, and then for what that leaves."""
        target, rotation = self._target, self._section.flanks.rotation
        growth, left_um = _size_and_shape(target, self._deviation_um(self.layings))
        if (
            "root_diameter" not in target.aim.limits
            and abs(left_um[..., ROOT].mean()) > 1e3 * _OTHER_ROOT * target.gear.module_mm
        ):
            left_um[..., ROOT] -= left_um[..., ROOT].mean()
        radii_mm, angles = polar(points_mm, np.zeros(2))
        outwards_mm, clockwise = _moves(target, -left_um / 1e3, radii_mm, angles - rotation)
        return (radii_mm + outwards_mm)[:, None] * direction(angles + clockwise) / (1 + growth)

    def _require_the_gears_shape(self, path: PathLike) -> None:
        of_the_gears_um = _size_and_shape(self._target, self._gears.mean_um)[1]
        apart_um = np.nanmean((of_the_gears_um - self._own_um)[..., FLANK], axis=(0, 1))
        if not np.nanmax(np.abs(apart_um)) < 1e3 * _OTHER_SHAPE * self._target.gear.module_mm:
            raise correction_errors.OTHER_SHAPE(path=path)


def core_change(gears: ToolGears) -> tuple[float, float]:
    """Give the factor that brings a limited bore to the middle of its limits, and the change in µm, if it is clear."""
    for key in _CORE_SIZES:
        aim_mm, readings = middle_of(gears.target.aim.limits, key), [each.result.reading(key) for each in gears.records]
        seen = [(each.value, each.uncertainty or 0.0) for each in readings if each and each.value]
        if aim_mm and seen and not gears.lacks_an_edge_offset:
            sizes_mm, uncertainties_mm = np.array(seen).T
            least_mm = max(uncertainties_mm.mean(), CLEAR_SIGMAS * sizes_mm.std(), 2 * WORTH_A_CHANGE_UM / 1e3)
            change_mm = aim_mm - float(sizes_mm.mean())
            return (aim_mm / sizes_mm.mean(), 1e3 * change_mm) if abs(change_mm) > least_mm else (1.0, 0.0)
    return 1.0, 0.0


def _read(path: PathLike, gears: ToolGears) -> tuple[DrawnGear, float, Section]:
    """Give the drawing's gear, how many times larger than the target it is, and its section at the target's size."""
    gear = gears.target.gear
    # A drawing with no core is centred on its teeth, whatever the part's datum is.
    part = replace(gears.part, datum="teeth" if gears.part.datum == "teeth" else "auto")
    drawn = drawn_gears(path, "internal" if gear.internal else "external")
    found = [(each, recognise(outline_of(each.chains), part, True).involutes.sizes) for each in drawn]
    found = [(each, sizes) for each, sizes in found if sizes.teeth == gear.teeth]
    if not found:
        raise correction_errors.OTHER_TEETH(path=path, teeth=gear.teeth)
    if len(found) > 1:
        raise correction_errors.SEVERAL_GEARS(path=path, count=len(found), teeth=gear.teeth)
    own, cut_mm = found[0][0], 2 * found[0][1].tip_radius
    gear_mm = float(np.mean([each.sizes["tip_diameter"].value for each in gears.sections]))
    if not _SIZES[0] < cut_mm / gear_mm < _SIZES[1]:
        raise correction_errors.OTHER_SIZE(path=path, cut_mm=cut_mm, gear_mm=gear_mm)
    size = cut_mm / (2 * gear.tip_radius_mm)
    try:
        return own, size, section_of(outline_of(own.chains).scaled(1 / size), part, may_be_hollow=True)
    except GearVisionError as error:
        if error.code != ErrorCode.WRONG_PART:
            raise
        raise correction_errors.OTHER_SHAPE(path=path) from error


def _size_and_shape(target: Target, deviation_um: Array) -> tuple[float, Array]:
    """Split a deviation into the growth over the tips, and the deviation of the gear at the target's size."""
    growth = float(deviation_um[..., TIP].mean() / target.per_scale_um[..., TIP].mean())
    return growth, (deviation_um - growth * target.per_scale_um) / (1 + growth)


def _nearest_loop(loops_mm: list[Array], centre_mm: Array) -> int:
    """Give the index of the loop whose middle is nearest the datum, which is the bore's or the rim's."""
    return int(np.argmin([np.hypot(*((each.min(0) + each.max(0)) / 2 - centre_mm)) for each in loops_mm]))


def _moves(target: Target, material_mm: Array, radii_mm: Array, angles: Array) -> tuple[Array, Array]:
    """Work out how far to move points outwards and clockwise, so that the target's places gain this material.

    Tips and roots move outwards, and all between them in proportion. What a flank still needs, it gets by turning
    about the centre. Both moves are smooth over the whole plane, so corners stay corners and no lines cross.
    """
    gear = target.gear
    place_radii_mm = np.hypot(*np.moveaxis(target.points_mm, -1, 0))
    place_angles = np.arctan2(*np.moveaxis(target.points_mm, -1, 0))

    def outwards_mm(at_radii_mm: Array, at_angles: Array) -> Array:
        tips_mm, roots_mm = (
            gear.outward * np.interp(at_angles, place_angles[0, :, land], material_mm[0, :, land], period=TAU)
            for land in (TIP, ROOT)
        )
        height = np.clip((at_radii_mm - gear.root_radius_mm) / (gear.tip_radius_mm - gear.root_radius_mm), 0, 1)
        return roots_mm + height * (tips_mm - roots_mm)

    gained_mm = outwards_mm(place_radii_mm, place_angles) * target.per_scale_um / (1e3 * place_radii_mm)
    turns = (material_mm - gained_mm)[..., FLANK] / (target.per_turn_um[..., FLANK] / 1e3)
    return outwards_mm(radii_mm, angles), _between_the_flanks(target, turns, radii_mm, angles)


def _between_the_flanks(target: Target, turns: Array, radii_mm: Array, angles: Array) -> Array:
    """Blend the turns (2, z, n) of the two flanks beside each point. Beyond the profile range, each keeps its last."""
    gear = target.gear
    flank_radii_mm = np.hypot(gear.base_radius_mm, target.roll_mm)
    sample = np.interp(radii_mm, flank_radii_mm, np.arange(len(flank_radii_mm)))
    in_clockwise_order = turns[:: gear.outward].transpose(1, 0, 2).reshape(2 * gear.teeth, -1)
    half = np.maximum(gear.half_angle(radii_mm), 1e-6)
    tooth, past = np.divmod(angles + half, gear.pitch_angle)  # from the anticlockwise flank of a tooth
    is_in_a_space = past > 2 * half
    share = np.where(
        is_in_a_space, (past - 2 * half) / np.maximum(gear.pitch_angle - 2 * half, 1e-6), past / (2 * half)
    )
    # This step is level at both ends, so a flank that is drawn a little beside the target's still gets its own turn.
    flank = 2 * tooth + is_in_a_space + share**2 * (3 - 2 * share)
    return map_coordinates(in_clockwise_order, [flank % (2 * gear.teeth), sample], order=1, mode="grid-wrap")
