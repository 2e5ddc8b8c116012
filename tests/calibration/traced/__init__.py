"""Small path-traced images of rings and gears. `python -m tests.calibration.traced` draws them again."""

from dataclasses import dataclass
from pathlib import Path

from gearvision.gear.nominal import Nominal
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics

FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Case:
    """The ring and the gear's face are 4 mm thick, with chamfers of 0.1 mm. The teeth are 10 µm eccentric."""

    name: str
    optics: Optics
    light_aperture: float | None
    finish: str
    ring_mm: tuple[float, float]
    gear: SimulatedGear
    hub_above_mm: float = 0.0


def _gear(module_mm, bore_mm, centre_mm):
    nominal = Nominal(14, module_mm, profile_shift=0.3)
    return SimulatedGear(nominal=nominal, bore_mm=bore_mm, centre_mm=centre_mm, eccentricity_um=(6, 8))


_ORDINARY = Optics(size=(720, 720), pixel_size_um=18, distance_mm=150, aperture=0.004)
_TELECENTRIC = Optics(size=(560, 560), pixel_size_um=12, aperture=0.009)
CASES = (
    Case("ordinary-ground", _ORDINARY, None, "ground", (10, 6), _gear(0.6, 5, (0.6, 0.3))),
    Case("telecentric-hub", _TELECENTRIC, 0.009, "hobbed", (5.5, 3), _gear(0.35, 2.5, (0.1, 0)), hub_above_mm=5),
)
