"""Sectors cut from a gear's exact outline, which are a thousand times quicker to make than pictures."""

from dataclasses import replace

import numpy as np

from gearvision.calibration.scale import Seen
from gearvision.evaluation.outline.contours import Contour, Outline
from gearvision.gear.nominal import Nominal
from gearvision.joining.sector import sector_of
from gearvision.simulation.gear import with_random_errors

PIXEL_MM, NOISE_MM, WOBBLE_MM = 0.012, 0.25e-3, 0.5e-3
TEETH, IN_VIEW = 48, 7.4


class Arbor:
    """A gear of module 1 under a camera that sees 7.4 pitches of it. Places are in pitches, anticlockwise."""

    def __init__(self, seed, size_um, teeth=TEETH, bad_tooth=None):
        self.rng, self.teeth = np.random.default_rng([31, seed]), teeth
        gear = with_random_errors(Nominal(teeth, 1.0), size_um, self.rng)
        if bad_tooth is not None:
            gear = replace(gear, pitch_um=gear.pitch_um + 25.0 * (np.arange(teeth) == bad_tooth))
        self.points = gear.outline(PIXEL_MM) @ (1, 1j)
        if np.angle(self.points[1:] / self.points[:-1]).sum() < 0:
            self.points = self.points[::-1]

    def sector(self, place, speck_um=0.0):
        """With that place at the top. A speck lies on one flank of the tooth that is 1.5 pitches on."""
        points = self.points * np.exp(-2j * np.pi * place / self.teeth)
        pitches = np.angle(points) * self.teeth / (2 * np.pi)
        points, pitches = (np.roll(each, -pitches.argmin()) for each in (points, pitches))
        points, pitches = (each[np.abs(pitches) < IN_VIEW / 2] for each in (1j * points, pitches))
        outward = -1j * np.gradient(points) / np.abs(np.gradient(points))
        material_mm = self.rng.normal(0, NOISE_MM, len(points)) + speck_um / 1e3 * (np.abs(pitches - 1.5) < 0.3)
        points = points + outward * material_mm + complex(*self.rng.normal(0, WOBBLE_MM, 2))
        outline = Outline(Contour(np.column_stack([points.real, points.imag]), True), pixel_mm=PIXEL_MM)
        return sector_of(Seen(outline, np.column_stack([outward.real, -outward.imag]), None, ()))

    def places(self):
        """Once round either way, in uneven steps that leave three teeth or more in common."""
        steps = self.rng.uniform(0.75, 1.25, round(self.teeth / 3))
        return (np.cumsum(steps) - steps[0]) * self.teeth / steps.sum() * self.rng.choice([-1, 1]) + self.rng.random()


def slips(sectors, firsts, places):
    """By how many teeth each view is numbered off the first, going by where the views were really taken."""
    tops = [
        first + (np.pi / 2 - s.ring.first_angle) / s.ring.pitch_angle for s, first in zip(sectors, firsts, strict=True)
    ]
    off = np.subtract(tops, places)
    return np.rint(off - off[0]).astype(int)
