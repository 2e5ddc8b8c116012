"""The gears on a drawing, each with its own contours and without its construction circles."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike
from gearvision.drawings.dxf_file import Sheet, read_drawing
from gearvision.drawings.loops import closed_loops
from gearvision.drawings.shapes import ROUND, Shape, evenly, largest_shapes, teeth_of
from gearvision.evaluation.outline.contours import Chains
from gearvision.evaluation.recognition.teeth import Teeth
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import drawing_errors
from gearvision.messages.notice import Notice
from gearvision.messages.text import joined, say

_MOST_GEARS = 50
_POINTS_IN_A_TOOTH, _HOLE_POINTS = 1000, 2000
_LARGEST_GEAR_MM, _LARGEST_MODULE_MM = 3000, 55  # the series of modules ends at 50
_CONCENTRIC = 0.05  # of the radius
_CLEAR_OF_TEETH = 0.4  # of their depth: nearer circles are the tip, root or reference circle
_BASE_CIRCLES = (0.85, 0.975)  # of the radius at half depth, for pressure angles of 14.5° to 30°
_SAG_TOLD_UM, _SAG_SPOILS_UM = 0.2, 1.5  # the second is a quarter of the profile tolerance of class 5


@dataclass(frozen=True)
class DrawnGear:
    """`chains` have evenly spaced points. `loops_mm` are the same contours by their own corners, the teeth first."""

    chains: Chains
    loops_mm: tuple[Array, ...]
    unit_mm: float


def gears_in_drawing(path: PathLike, kind: str = "auto", unit_mm: float | None = None) -> list[Chains]:
    """From left to right, in the unit given or else the drawing's own. Raises `no_gear` if no closed outline has teeth.

    Whatever else looks toothed is named in each gear's warnings. Paper space is read only if the model has no gear.
    """
    return [each.chains for each in drawn_gears(path, kind, unit_mm)]


def drawn_gears(path: PathLike, kind: str = "auto", unit_mm: float | None = None) -> list[DrawnGear]:
    """Read the same gears as `gears_in_drawing`, each with its loops as they are drawn."""
    drawing, unmeasured = read_drawing(path), []
    for sheet in drawing.sheets:
        gears, left_out = _gears_on(sheet, kind)
        if gears:
            break
        unmeasured += left_out
    else:
        raise _no_gear(path, unmeasured, drawing.sheets[0])
    if len(gears) > _MOST_GEARS:
        raise drawing_errors.TOO_MANY_GEARS(path=path, limit=_MOST_GEARS)
    notices = [cautions.OUTLINES_LEFT_OUT(outlines=joined(left_out, "; "))] if left_out else []
    if sheet.is_paper:
        notices.append(cautions.IN_PAPER_SPACE())
    if not (unit_mm := unit_mm or _likely_unit_mm(drawing.unit_mm, gears[0][0])):
        notices.append(cautions.UNIT_ASSUMED())
    gears.sort(key=lambda gear: gear[0].loop.points[:, 0].mean())
    unit_mm = unit_mm or 1.0
    return [
        DrawnGear(
            _chains(gear, unit_mm, [*notices, *_ring_warnings(gear, gears, kind)]),
            tuple(unit_mm * shape.loop.points for shape in gear),
            unit_mm,
        )
        for gear in gears
    ]


def _gears_on(sheet: Sheet, kind: str) -> tuple[list[list[Shape]], list[str]]:
    """Each gear's contours, the largest gear first; and in words, what looks toothed and belongs to none."""
    loops, open_curves = closed_loops(sheet.pieces)
    shapes, used = largest_shapes(loops), set[Shape]()
    gears: list[list[Shape]] = []
    for shape in shapes:
        if shape.teeth and shape not in used and len(gears) <= _MOST_GEARS:
            gears.append(_contours_of(shape, shape.teeth, shapes, kind))
            used.update(gears[-1])
    left_out = [
        say("one with {count} lobes, too shallow to be teeth", count=each.waves)
        for each in shapes
        if each.waves and each not in used
    ]
    unclosed = filter(None, map(teeth_of, open_curves[:_MOST_GEARS]))
    return gears, left_out + [say("one with {count} teeth that is not closed", count=each.count) for each in unclosed]


def _no_gear(path: PathLike, left_out: list[str], sheet: Sheet) -> GearVisionError:
    if left_out:
        return drawing_errors.NO_USABLE_OUTLINE(path=path, outlines=joined(left_out, "; "))
    if any(shape.has_some_teeth for shape in largest_shapes(closed_loops(sheet.pieces)[0])[:_MOST_GEARS]):
        return drawing_errors.NO_WHOLE_RING(path=path)
    return drawing_errors.NO_TOOTHED_OUTLINE(path=path)


def _contours_of(toothed: Shape, teeth: Teeth, shapes: list[Shape], kind: str) -> list[Shape]:
    """The toothed loop first. It is a ring gear's if it has no bore, and a rim round it or loose gears in it.

    A toothed loop inside it is another gear if it lies off the middle, or has a bore of its own, as a sun or the
    pinion of a compound gear has. With nothing in it, it is a splined bore.
    """
    inside, around = _inside_and_around(toothed, teeth, shapes)
    wavy = [each for each in inside if each.waves]
    loose = [each for each in wavy if not _is_concentric(each, teeth)]
    own = [each for each in inside if each not in loose and not any(gear.holds(each) for gear in loose)]
    central = [each for each in own if each.is_round_the(teeth.centre)]
    suns = [each for each in central if each.waves and any(map(each.holds, central))]
    has_bore = any(not each.waves and not any(sun.holds(each) for sun in suns) for each in central)
    is_a_ring = (around and (wavy or not has_bore)) or (loose and not has_bore)
    if kind == "internal" or (kind == "auto" and is_a_ring):
        return [toothed, *around[-1:]]
    # Of several loops round the middle, a chamfer's or a hub's is not the bore: the innermost is.
    return [toothed, *(each for each in own if each not in suns)]


def _inside_and_around(toothed: Shape, teeth: Teeth, shapes: list[Shape]) -> tuple[list[Shape], list[Shape]]:
    """What lies within the teeth, and what may be a rim round them. Construction circles are neither."""
    clear = _CLEAR_OF_TEETH * teeth.depth
    inner, outer = float(teeth.root_radius.mean()) - clear, float(teeth.tip_radius.mean()) + clear
    inside, around = [], []
    for shape in shapes:
        radii = np.hypot(*(shape.loop.points - teeth.centre).T)
        is_circle = np.ptp(radii) < ROUND * radii.mean()
        is_base_circle = is_circle and _BASE_CIRCLES[0] < 2 * radii.mean() / (inner + outer) < _BASE_CIRCLES[1]
        if shape is toothed or (is_circle and inner < radii.mean() < outer):
            continue
        if toothed.holds(shape) and not is_base_circle:
            inside.append(shape)
        elif shape.holds(toothed) and not shape.teeth and np.ptp(radii) < 2 * _CONCENTRIC * radii.mean():
            around.append(shape)
    between = [each for each in shapes if each.teeth and each is not toothed and each.holds(toothed)]
    return inside, [rim for rim in around if not any(map(rim.holds, between))]  # not the rim of a ring round a sun


def _ring_warnings(gear: list[Shape], gears: list[list[Shape]], kind: str) -> list[Notice]:
    """A ring with a lone sun in it is drawn just as a compound gear on a round blank is."""
    toothed = gear[0]
    within = [other[0] for other in gears if other is not gear and toothed.holds(other[0])]
    has_rim = len(gear) > 1 and gear[1].holds(toothed)
    if kind == "auto" and has_rim and len(within) == 1 and toothed.teeth and _is_concentric(within[0], toothed.teeth):
        return [cautions.RING_OR_COMPOUND()]
    return []


def _is_concentric(shape: Shape, teeth: Teeth) -> bool:
    middle = evenly(shape.loop.points, _HOLE_POINTS).mean(0)
    return bool(np.hypot(*(middle - teeth.centre)) < _CONCENTRIC * shape.size / 2)


def _likely_unit_mm(declared_mm: float | None, largest: Shape) -> float | None:
    """Some programs write metres into every file, whatever its numbers mean. So a unit that makes a giant is none."""
    if declared_mm is None or declared_mm <= 1:
        return declared_mm
    size_mm = declared_mm * largest.size
    return declared_mm if size_mm < min(_LARGEST_GEAR_MM, _LARGEST_MODULE_MM * (largest.waves + 2)) else None


def _chains(gear: list[Shape], unit_mm: float, notices: list[Notice]) -> Chains:
    counts = (_POINTS_IN_A_TOOTH * each.teeth.count if each.teeth else _HOLE_POINTS for each in gear)
    chains_mm = tuple(unit_mm * evenly(each.loop.points, count) for each, count in zip(gear, counts, strict=True))
    sag_um, own = 1e3 * unit_mm * gear[0].loop.sag, []
    if sag_um > _SAG_TOLD_UM:
        own.append(cautions.COARSE_DRAWING(is_grave=sag_um > _SAG_SPOILS_UM, sag_um=sag_um))
    own += [cautions.SPLINED_BORE(count=each.waves) for each in gear[1:] if each.waves]
    return Chains(chains_mm, (*notices, *own), sag_um / 1e3)
