"""The integrated error: what a single-flank tester would record against a perfect master.

After the integrated-error paper (docs/bibliography.md).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array, cyclic_spread, largest, mean, rolled
from gearvision.evaluation.flanks.plan import EvaluationPlan
from gearvision.gear.double_flank import TightMesh

_BASE_PITCH_PLACES = np.linspace(0, 1, 9)  # over the stretch where two neighbouring flanks are both in contact
_MESH_HARMONICS = 3  # of the tooth pattern, in the spectrum


def sample_at(traces: Array, roll_mm: Array, wanted_mm: Array) -> Array:
    """Traces (..., n) at other roll lengths; NaN outside their range."""
    place = (wanted_mm - roll_mm[0]) / (roll_mm[1] - roll_mm[0])
    inside = (place > -1e-6) & (place < len(roll_mm) - 1 + 1e-6)
    index = np.minimum(np.where(inside, place, 0).astype(np.intp), len(roll_mm) - 2)
    share = np.where(inside, place - index, np.nan).astype(traces.dtype)
    below = traces[..., index]
    return below + (traces[..., index + 1] - below) * share


@dataclass(frozen=True)
class IntegratedError:
    """Arcs on the reference circle, plus material positive, against the angle of rotation.

    A flank's measurement point is in contact at its tooth's angle from tooth 1. As the angle grows, contact moves up
    a left flank and down a right one.
    """

    material_um: Array
    roll_mm: Array
    plan: EvaluationPlan

    @property
    def curves_um(self) -> Array:
        """Each flank's curve (..., 2, z, n)."""
        return self.material_um / math.cos(self.plan.gear.transverse_pressure_angle)

    @property
    def rotation_deg(self) -> Array:
        """The angle at each sample of tooth 1's curves (2, n). Each later tooth comes one pitch on."""
        angle = np.degrees((self.roll_mm - self.plan.measure_mm) / self.plan.gear.base_radius_mm)
        return np.array([angle, -angle])

    @property
    def _steps(self) -> int:
        """In one pitch. A flank spans about 1.5 pitches, so this keeps about half of its samples."""
        return len(self.roll_mm) // 3

    @cached_property
    def envelope_um(self) -> Array:
        """The tangential composite curve (..., 2, z × steps): at each step, the highest of the flanks in contact."""
        plan, pitch, steps = self.plan, self.plan.gear.base_pitch_mm, self._steps
        below = math.ceil((plan.measure_mm - plan.start_mm) / pitch - 0.5)
        above = math.ceil((plan.end_mm - plan.measure_mm) / pitch - 0.5)
        pitches = (np.arange(-below * steps, (above + 1) * steps) + 0.5) / steps - 0.5
        sampled = sample_at(self.material_um, self.roll_mm, plan.measure_mm + pitches * pitch)
        sampled = sampled.swapaxes(-1, -2)  # (..., 2, places, z)
        top = np.full_like(sampled[..., :steps, :], np.nan)
        left, right = top[..., 0, :, :], top[..., 1, :, :]
        for ahead in range(-below, above + 1):  # each stretch of a flank is in contact so many pitches from its own
            first = (ahead + below) * steps
            stretch = sampled[..., first : first + steps, :]
            np.fmax(left, rolled(stretch[..., 0, :, :], ahead), out=left)
            np.fmax(right, rolled(stretch[..., 1, ::-1, :], -ahead), out=right)
        # In Fortran's order the steps of a tooth follow one another, and a batch stays together in memory.
        envelope_um = top.reshape((*top.shape[:-2], -1), order="F")
        return envelope_um / math.cos(plan.gear.transverse_pressure_angle)

    @property
    def envelope_deg(self) -> Array:
        """The angle of rotation (z × steps,) at each step of the envelope."""
        teeth = self.plan.gear.teeth
        return ((np.arange(teeth * self._steps) + 0.5) / self._steps - 0.5) * 360 / teeth

    @property
    def tooth_to_tooth_um(self) -> Array:
        """f′i (..., 2, z): the envelope's largest range within one pitch, by the tooth at the middle of that pitch."""
        return self._range_in_a_pitch(self.envelope_um)

    @cached_property
    def _mesh(self) -> TightMesh:
        return TightMesh(self.plan.gear, self.plan.part.master_teeth, self.plan.part.master_thickness_mm)

    @cached_property
    def test_radius_mm(self) -> Array:
        """Work out the test radius (..., z × steps) as the gear turns in tight mesh with its master.

        The material on both lines of action acts as a thicker tooth. The angle is that of the master from tooth 1,
        which reaches the two sides' measurement points at different times.
        """
        gear, touching = self.plan.gear, self
        if (deepest_mm := self._mesh.deepest_roll_mm) is not None:
            is_reached = gear.outward * (self.roll_mm - deepest_mm) >= 0
            touching = replace(self, material_um=np.where(is_reached, self.material_um, np.nan))
        angle = float(np.nan_to_num(self._mesh.working_angle()))
        lead = gear.outward * gear.base_half_angle + angle - self.plan.measure_mm / gear.base_radius_mm
        steps = round(lead / gear.pitch_angle * self._steps)
        touched_um = self._with_corner_contact(touching.envelope_um)
        thicker_um = rolled(touched_um[..., 0, :], -steps) + rolled(touched_um[..., 1, :], steps)
        return self._mesh.test_radius_mm(thicker_um.astype(float) / 1e3)

    @cached_property
    def double_flank_um(self) -> Array:
        """Give the radial composite curve (..., z × steps): how far the master is pushed away from the teeth."""
        return self.plan.gear.outward * 1e3 * (self.test_radius_mm - self.plan.gear.reference_radius_mm)

    def _with_corner_contact(self, envelope_um: Array) -> Array:
        """A high flank goes on touching past the end of its line of action, and falls away by ρθ²/2 over the angle θ.

        ρ is its radius of curvature there. That fills the narrow dips of the envelope, as on a tester.
        """
        gear, reach, length = self.plan.gear, self._steps // 2, envelope_um.shape[-1]
        per_step_um = 1e3 * self.plan.end_mm * (gear.pitch_angle / self._steps) ** 2 / 2
        per_step_um /= math.cos(gear.transverse_pressure_angle)
        around_um = np.concatenate([envelope_um[..., -reach:], envelope_um, envelope_um[..., :reach]], axis=-1)
        touched_um = envelope_um.copy("K")
        # Once a flank has fallen by the envelope's whole range, it can fill no dip. It may still bridge a gap.
        range_um = envelope_um.max() - envelope_um.min()
        for step in range(1, reach + 1):
            if (fall_um := per_step_um * step**2) > range_um:
                break
            before_um = around_um[..., reach - step : reach - step + length]
            after_um = around_um[..., reach + step : reach + step + length]
            np.fmax(touched_um, np.fmax(before_um, after_um) - fall_um, out=touched_um)
        return touched_um

    @property
    def radial_tooth_to_tooth_um(self) -> Array:
        """fi″ (..., z): the double-flank curve's largest range within one pitch, ISO 1328-2."""
        return self._range_in_a_pitch(self.double_flank_um)

    def _range_in_a_pitch(self, curve_um: Array) -> Array:
        ranges = rolled(cyclic_spread(curve_um, self._steps + 1), self._steps // 2)
        return largest(ranges.reshape((*ranges.shape[:-1], self._steps, -1), order="F"), -2)

    @property
    def base_pitch_um(self) -> Array:
        """fpb (..., 2, z): the mean step along the line of action from each tooth's neighbour."""
        pitch = self.plan.gear.base_pitch_mm
        low = self.roll_mm[0] + _BASE_PITCH_PLACES * max(self.roll_mm[-1] - pitch - self.roll_mm[0], 0)
        sampled = sample_at(self.material_um, self.roll_mm, np.concatenate([low, low + pitch]))
        lower, upper = mean(sampled[..., : len(low)]), mean(sampled[..., len(low) :])
        left = rolled(upper[..., 0, :], 1) - lower[..., 0, :]
        right = upper[..., 1, :] - rolled(lower[..., 1, :], 1)
        return np.stack([left, right], axis=-2)

    def spectrum_um(self) -> Array:
        """The envelope's amplitude (2, orders) at orders 1 to 3z: 1 is eccentricity, 2 ovality, z the tooth pattern."""
        orders, samples = _MESH_HARMONICS * self.plan.gear.teeth, self.envelope_um.shape[-1]
        spectrum = np.full((2, orders), np.nan)
        for side, curve in enumerate(self.envelope_um):
            seen = np.flatnonzero(np.isfinite(curve))
            if len(seen) > samples / 2:
                whole = (
                    curve if len(seen) == samples else np.interp(np.arange(samples), seen, curve[seen], period=samples)
                )
                spectrum[side] = np.abs(np.fft.rfft(whole)[1 : orders + 1]) * 2 / samples
        return spectrum
