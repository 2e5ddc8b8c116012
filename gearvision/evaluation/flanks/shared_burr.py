"""A burr that most teeth have, as a blunt cutter leaves. Comparing teeth with one another cannot show it."""

import numpy as np

from gearvision.base.arrays import largest, median, polar, robust_solve
from gearvision.base.resample import resample
from gearvision.evaluation.flanks.points import unroll
from gearvision.evaluation.section import Section

_SAMPLES = 100
_LAND_DEPTH = 0.03  # modules below a tooth's usual top, for a point to be on its land
_MOST_HEIGHT = 0.3  # modules: how far above the nominal tip a burr is looked for


def shared_burr_um(section: Section) -> float:
    """How far the median flank stands out of its own smooth shape, or the median tip out of its land.

    Nothing under the lowest bump that would show counts. The height is as seen: blur lowers a narrow burr.
    """
    highest_mm = max(_on_the_flanks_mm(section), _on_the_tips_mm(section))
    return 1e3 * highest_mm if highest_mm > section.least_bump_mm else 0.0


def _on_the_flanks_mm(section: Section) -> float:
    gear = section.plan.gear
    low_mm, high_mm = sorted(
        (section.plan.control_radius_mm, gear.tip_radius_mm + gear.outward * _LAND_DEPTH * gear.module_mm)
    )
    low_mm = max(low_mm, gear.base_radius_mm)
    row, roll_mm, material_mm = unroll(section.flanks, section.datum.centre_mm, gear, low_mm, high_mm)
    if not len(row):
        return 0.0
    # The land's points are as high as the corner and far inside the involute, so each cell keeps its highest.
    cell = ((np.hypot(roll_mm, gear.base_radius_mm) - low_mm) / (high_mm - low_mm) * (_SAMPLES - 1)).astype(np.intp)
    highest_mm = np.full((2 * gear.teeth, _SAMPLES), np.nan)
    np.fmax.at(highest_mm, (row, cell), material_mm)
    seen = np.nonzero(np.isfinite(highest_mm))
    traces_mm, gaps = resample(seen[0], seen[1], highest_mm[seen], 2 * gear.teeth, _SAMPLES)
    traces_mm = np.where(gaps < _SAMPLES / 10, traces_mm, np.nan).reshape(2, gear.teeth, _SAMPLES)
    shapes_mm = median(traces_mm - median(traces_mm)[..., None], 1)
    smooth = np.vander(np.linspace(-1, 1, _SAMPLES), 3, increasing=True)
    rises = [shape - smooth @ robust_solve(smooth, shape, section.least_bump_mm / 5 + 1e-9) for shape in shapes_mm]
    return float(np.nan_to_num(largest(np.concatenate(rises))))


def _on_the_tips_mm(section: Section) -> float:
    gear, flanks = section.plan.gear, section.flanks
    radius_mm = gear.outward * polar(flanks.points_mm, section.datum.centre_mm)[0]
    near_the_top = radius_mm > gear.outward * gear.tip_radius_mm - _MOST_HEIGHT * gear.module_mm
    heights_mm = [0.0]
    for tooth in np.unique(flanks.tooth[near_the_top]).tolist():
        own_mm = radius_mm[near_the_top & (flanks.tooth == tooth)]
        # The land holds more points at one radius than the flanks do at any.
        on_land = np.abs(own_mm[:, None] - own_mm[:: len(own_mm) // 200 + 1]) < _LAND_DEPTH * gear.module_mm / 3
        heights_mm.append(float(own_mm.max() - np.median(own_mm[on_land[:, on_land.sum(0).argmax()]])))
    return float(np.median(heights_mm))
