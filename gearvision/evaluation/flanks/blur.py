"""What an image's smoothing does to a flank, beyond noise.

Smoothing by a Gaussian of σ moves an edge towards its centre of curvature by σ²κ/2, with κ averaged over that Gaussian
along the edge. So a flank loses material by its own curvature, gains some near the hollow fillet, and loses some near
the corner at its tip. The first two are corrected. The last depends on a chamfer that the image cannot show.
"""

import math

import numpy as np

from gearvision.base.arrays import Array
from gearvision.evaluation.outline.contours import TIGHTEST_CURVE_SIGMAS
from gearvision.evaluation.section import Section

_CUTTER_TIP_RADIUS = 0.38  # modules, in the basic rack A of ISO 53
# Smoothing takes this many σ off a flank at the tip's corner of about 115°, and less by a factor e every σ/1.5 below.
_CORNER_LOSS, _CORNER_DECAY = 0.4, 1.5
# Where the curvature steps by κ, an edge that is t σ away moves by σ²κ E[(Z − t)₊²]/2, with Z standard normal.
_AWAY_SIGMAS = np.linspace(0, 4, 41)
_STEP_RESPONSE = np.array(
    [
        ((1 + t**2) * math.erfc(t / math.sqrt(2)) / 2 - t * math.exp(-(t**2) / 2) / math.sqrt(2 * math.pi)) / 2
        for t in _AWAY_SIGMAS
    ]
)


def fillet_gain_mm(section: Section, roll_mm: Array) -> Array:
    """At roll lengths, if a standard rack cut the root to its measured depth. None where such a rack would undercut."""
    gear, smoothing_mm, root = section.plan.gear, section.outline.smoothing_mm, section.sizes.get("root_diameter")
    sine, reference_mm = math.sin(gear.transverse_pressure_angle), gear.reference_radius_mm
    cutter_mm = _CUTTER_TIP_RADIUS * gear.module_mm
    centre_depth_mm = reference_mm - (root.value / 2 if root else gear.root_radius_mm) - cutter_mm
    joins_at_mm = reference_mm * sine - centre_depth_mm / sine - cutter_mm
    if gear.internal or not smoothing_mm or joins_at_mm <= 0 or centre_depth_mm < 0:
        return np.zeros(roll_mm.shape)
    # The radius of the trochoid that the cutter's rounding leaves, where it joins the flank (Euler–Savary).
    fillet_mm = cutter_mm + centre_depth_mm**2 / (sine * (reference_mm * sine**2 + centre_depth_mm))
    step_per_mm = 1 / fillet_mm + 1 / max(joins_at_mm, TIGHTEST_CURVE_SIGMAS * smoothing_mm)
    along_the_flank_mm = (roll_mm**2 - joins_at_mm**2) / (2 * gear.base_radius_mm)
    return smoothing_mm**2 * step_per_mm * np.interp(along_the_flank_mm / smoothing_mm, _AWAY_SIGMAS, _STEP_RESPONSE)


def corner_loss_mm(below_tip_mm: Array | float, smoothing_mm: float) -> Array:
    """This far below the corner at a sharp tip."""
    return _CORNER_LOSS * smoothing_mm * np.exp(-np.minimum(_CORNER_DECAY * below_tip_mm / (smoothing_mm or 1), 30))
