"""The finest class that a station can decide for a part, and what limits it."""

from dataclasses import replace

from gearvision.calibration.record import Calibration, widest_circle
from gearvision.calibration.scale import Scale
from gearvision.evaluation.conformity import Reach, reach_of
from gearvision.evaluation.results import GearResult
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.messages.text import say
from gearvision.records.archive import Archive
from gearvision.records.selection import Selection
from gearvision.simulation.gear import SimulatedGear
from gearvision.simulation.optics import Optics, photograph

_MOST_SIDE_PX = 5000
_USUAL_BORE, _USUAL_RIM = 0.35, 1.15  # of the root diameter


def reach_for(setup: Setup, archive: Archive, blur_px: float | None) -> tuple[Reach, str]:
    """Give the finest class, and what it was found from: the part's last measurement, or else a simulated image."""
    pixel_um = setup.scale.calibration.pixel_size_um if setup.scale.calibration else setup.scale.pixel_size_um
    if not pixel_um or setup.part.drawing or not (setup.part.teeth and setup.part.module_mm):
        raise station_errors.NOTHING_TO_ESTIMATE_FROM()
    if fault := why_too_large(setup.part, setup.scale.calibration):
        raise fault
    recent = archive.find(Selection(part=setup.part.name, scale_id=setup.scale.id, in_force=True), 10)
    if sound := [each.id for each in recent if not each.doubtful][:1]:
        result, basis = archive.results(sound)[sound[0]], say("This comes from the last measurement of this part.")
    else:
        result = _simulated(setup, pixel_um, blur_px or Optics.blur_px)
        basis = say(
            "This is an estimate from a simulated image, without the calibration's errors. Measure a gear to be sure."
        )
    return reach_of(result.readings, setup.part.nominal(), setup.part, pixel_um), basis


def why_too_large(part: Part, calibration: Calibration | None) -> GearVisionError | None:
    """Give the error if the part's teeth cannot lie wholly within the image, or within the calibrated region."""
    if calibration is None or not (part.drawing or (part.teeth and part.module_mm)):
        return None
    if part.drawing:
        radius_mm = part.drawing.tip_radius_mm
    else:
        radius_mm = max(part.nominal().tip_radius_mm, part.nominal().root_radius_mm)
    diameter_px = 2e3 * radius_mm / calibration.pixel_size_um
    if diameter_px > min(calibration.map.image_size):
        return station_errors.LARGER_THAN_THE_FIELD()
    if diameter_px > widest_circle(calibration.valid_region_px):
        return station_errors.LARGER_THAN_CALIBRATED()
    return None


def _simulated(setup: Setup, pixel_um: float, blur_px: float) -> GearResult:
    part = replace(setup.part, helix_angle_deg=None, datum="auto")
    gear = SimulatedGear(
        nominal=part.nominal(),
        bore_mm=2 * (_USUAL_RIM if part.is_internal else _USUAL_BORE) * part.nominal().root_radius_mm,
    )
    side_px = int(2e3 * gear.reach_mm / pixel_um) + 60
    if side_px > _MOST_SIDE_PX and not setup.scale.calibration:
        raise station_errors.LARGER_THAN_THE_FIELD()
    picture = photograph([gear], Optics(size=(side_px, side_px), pixel_size_um=pixel_um, blur_px=blur_px))
    return measure_picture(picture, Setup(part, Scale(pixel_um), setup.uncertainty)).gears[0]
