"""What Readiness says of the light."""

from dataclasses import replace

import pytest

from gearvision.calibration.scale import Scale
from gearvision.gear.nominal import Nominal
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup
from gearvision.simulation.bench import true_calibration
from gearvision.simulation.gear import Finish, SimulatedGear
from gearvision.simulation.optics import Optics, photograph
from gearvision.simulation.waves import COLLIMATED
from gearvision.station.light_advice import advise_on_light
from tests.support import refused

OPTICS = Optics(size=(720, 720), pixel_size_um=12, aperture=0.008, ray_rings=1)
GEAR = SimulatedGear(nominal=Nominal(14, 0.5, profile_shift=0.2), bore_mm=3, face_width_mm=6)
FRINGES = {"backlight": COLLIMATED, "aperture": 0.018, "focus_mm": 3, "background_level": 150, "blur_px": 0.5}


def advice_on(gear=GEAR, with_offset=True, **optics):
    setup = Setup(Part(face_width_mm=gear.face_width_mm), Scale(None, true_calibration(OPTICS, with_offset)))
    return advise_on_light(photograph([gear], replace(OPTICS, **optics)), setup)


@pytest.mark.parametrize(
    ("advice", "kind", "cost", "change"),
    [
        (lambda: advice_on(), "Diffuse light", "uncertain by ±", "collimated light"),
        (lambda: advice_on(replace(GEAR, face_width_mm=2)), "Diffuse light", "uncertain by ±", "ring about 2 mm thick"),
        (lambda: advice_on(with_offset=False, **FRINGES), "Collimated light", "No limit on a size", "certified ring"),
        (lambda: advice_on(background_level=400), "Saturated light", "No limit on a size", "below saturation"),
        (lambda: advice_on(sharpening=1), "sharpens", "No limit on a size", "Switch off"),
        (lambda: advice_on(astigmatism=1.6), "differs with direction", "uncertain by ±", "Focus again"),
        (lambda: advice_on(replace(GEAR, finish=Finish(translucency=0.25))), "lets 29% of", "uncertain by ±", ""),
        (lambda: advice_on(replace(GEAR, finish=Finish(translucency=0.6))), "lets 62% of", "Nothing can", "room light"),
    ],
)
def test_the_kind_of_light_its_cost_and_the_best_change(advice, kind, cost, change):
    given = advice()
    assert (kind in given.kind, cost in given.cost, change in given.change) == (True, True, True), given


def test_an_empty_stage_shows_no_light():
    with refused("no_gear", "Lay a gear"):
        advise_on_light(photograph([], OPTICS), Setup())
