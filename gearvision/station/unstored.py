"""Results that are never stored, and so need no station: those of the command line without `--store`."""

from gearvision.calibration.scale import Scale
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup
from gearvision.messages.error import GearVisionError
from gearvision.records.making import records_of
from gearvision.station.request import Outcome, Request


def inspect_alone(request: Request) -> Outcome:
    """Measure with nothing but what the request gives, which must be a source and a whole part."""
    source = request.source
    assert source and isinstance(request.part, Part)
    scale = Scale() if request.scale is None else request.scale  # one from a caliper alone counts as false
    setup = Setup(request.part, scale, request.uncertainty, request.region)
    try:
        frame = source.frame
        picture = frame.picture if frame else None
        return Outcome(frame, records_of(source.measure(setup), picture, setup, request.identity))
    except GearVisionError as error:
        return Outcome(error=error)
