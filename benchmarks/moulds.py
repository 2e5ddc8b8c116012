"""A model of a mould and of a hobber, with the true deviation of their gears. It shares no code with the advice."""

from dataclasses import dataclass, replace

import ezdxf
import numpy as np

from gearvision.base.arrays import direction
from gearvision.gear.limit import Limit
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.reports.exports.dxf_export import add_polyline
from gearvision.simulation.gear import SimulatedGear, with_random_errors
from gearvision.simulation.polygons import divided

TEETH, MODULE_MM, BORE_MM = 20, 0.8, 5.0
PITCH, ANGLE = 2 * np.pi / TEETH, np.radians(20)
REFERENCE_MM = TEETH * MODULE_MM / 2
BASE_MM, TIP_MM, ROOT_MM = REFERENCE_MM * np.cos(ANGLE), REFERENCE_MM + MODULE_MM, REFERENCE_MM - 1.25 * MODULE_MM
NOMINAL, _SPACING_MM = Nominal(TEETH, MODULE_MM), 0.008
_THICKNESS_MM = np.pi * MODULE_MM / 2
PART = Part(
    name="Moulded z20",
    teeth=TEETH,
    module_mm=MODULE_MM,
    pressure_angle_deg=20.0,
    profile_shift=0.0,
    addendum_coefficient=1.0,
    face_width_mm=6.0,
    tolerance_class=8,
    limits={"thickness": Limit(_THICKNESS_MM - 0.02, _THICKNESS_MM + 0.02)},
)
_FLANKS_MM = (REFERENCE_MM - 0.5 * MODULE_MM, TIP_MM - 0.1 * MODULE_MM)


@dataclass(frozen=True)
class Mould:
    """Shrinkages are shares. `oval` and `three_lobed` add waves to it round the gear, in the direction `gate_rad`.

    `across` is how much more a tooth shrinks in its thickness at the tip, and `core_mm` where the core really stands.
    From shot to shot, the shrinkage scatters by `scatter`, and the core by as much of the reference radius.
    """

    shrinkage: float = 0.02
    oval: float = 0.0
    three_lobed: float = 0.0
    gate_rad: float = 0.0
    across: float = 0.0
    core_mm: tuple = (0.0, 0.0)
    scatter: float = 0.0

    def shot(self, cavity, rng=None):
        """Give the teeth and the bore of one gear, about its bore. With no `rng` it is the mean gear."""
        teeth, core = (divided(each, _SPACING_MM) for each in cavity)
        luck = rng.normal(0, self.scatter, 3) if rng else np.zeros(3)
        radius, angle = np.hypot(*teeth.T), np.arctan2(*teeth.T)
        waves = self.oval * np.cos(2 * (angle - self.gate_rad)) + self.three_lobed * np.cos(3 * (angle - self.gate_rad))
        radius = radius * (1 - self.shrinkage - luck[0] - waves)
        height = np.clip((radius - ROOT_MM) / (TIP_MM - ROOT_MM), 0, None)
        angle = angle - self.across * height * np.sin(TEETH * angle) / TEETH
        off_mm = self.core_mm + luck[1:] * REFERENCE_MM
        return radius[:, None] * direction(angle) - off_mm, core * (1 - self.shrinkage)


def uneven_mould(rng):
    return Mould(
        shrinkage=rng.uniform(0.015, 0.025),
        oval=rng.uniform(5e-4, 1.5e-3),
        three_lobed=rng.uniform(0, 5e-4),
        gate_rad=rng.uniform(0, 2 * np.pi),
        across=rng.uniform(0.01, 0.03),
        core_mm=tuple(rng.normal(0, 0.005, 2)),
        scatter=1e-4,
    )


def cavity_for(shrinkage, keyway_deg=None, nominal=NOMINAL, **traits):
    """Draw the perfect gear, with a tooth at 12 o'clock, larger by this allowance."""
    gear = SimulatedGear(nominal=nominal, bore_mm=BORE_MM, keyway_deg=keyway_deg, rotation_deg=0.0, **traits)
    return gear.outline(_SPACING_MM) / (1 - shrinkage), gear.bore(_SPACING_MM) / (1 - shrinkage)


def hobbed(too_shallow_um, eccentric_um, rng):
    """Cut a blank with the right tip diameter, with a hob that stays out by so much."""
    nominal = replace(NOMINAL, profile_shift=too_shallow_um / 1e3 / MODULE_MM, turned_tip_diameter_mm=2 * TIP_MM)
    off_um = eccentric_um * direction(rng.uniform(0, 2 * np.pi)) + rng.normal(0, 1, 2)
    gear = with_random_errors(nominal, 1.0, rng, bore_mm=BORE_MM, eccentricity_um=tuple(off_um))
    return gear.outline(_SPACING_MM), gear.bore(_SPACING_MM)


def laid(gear, rng, is_turned_over=False):
    """Lay a gear's contours down at any turn, near the middle of the stage."""
    turn, centre_mm = rng.uniform(0, 2 * np.pi), rng.uniform(-0.3, 0.3, 2)
    rotation = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    return [((each * (-1, 1))[::-1] if is_turned_over else each) @ rotation + centre_mm for each in gear]


def flank_deviations_um(teeth_mm):
    """Give every flank point's distance from the perfect involute, with the gear turned to fit best."""
    radius, angle = np.hypot(*teeth_mm.T), np.arctan2(*teeth_mm.T)
    on_a_flank = (radius > _FLANKS_MM[0]) & (radius < _FLANKS_MM[1])
    radius, from_the_middle = radius[on_a_flank], (angle[on_a_flank] + PITCH / 2) % PITCH - PITCH / 2
    pressure = np.arccos(BASE_MM / radius)
    half = PITCH / 4 + np.tan(ANGLE) - ANGLE - (np.tan(pressure) - pressure)
    material_um, side = 1e3 * BASE_MM * (np.abs(from_the_middle) - half), np.sign(from_the_middle)
    return material_um - side * (material_um[side > 0].mean() - material_um[side < 0].mean()) / 2


def worst_flank_um(teeth_mm):
    return float(np.abs(flank_deviations_um(teeth_mm)).max())


def write_drawing(path, loops_mm, at_mm=(0.0, 0.0), units=ezdxf.units.MM):
    document = ezdxf.new(units=units)
    for loop in loops_mm:
        points = (loop + at_mm) / (25.4 if units == ezdxf.units.IN else 1)
        add_polyline(document.modelspace(), points, close=True)
    document.saveas(path)
    return path


def read_drawing(path):
    """Give the closed polylines of a drawing, in its own unit."""
    lines = ezdxf.readfile(path).modelspace().query("LWPOLYLINE")
    return [np.array(list(line.vertices())) for line in lines if line.closed]
