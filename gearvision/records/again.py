"""Evaluating a stored record again, as on the day of its capture."""

import uuid
from dataclasses import replace
from datetime import datetime

import cv2
import numpy as np

from gearvision.base.clock import now
from gearvision.base.version import VERSION
from gearvision.evaluation.assess import UncertaintyOptions, assess
from gearvision.evaluation.outline.contours import Chains
from gearvision.evaluation.results import GearResult
from gearvision.evaluation.same_gear import as_cleaned
from gearvision.evaluation.section import Section
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup, section_from_chains, section_from_edges, sections_in
from gearvision.joining.views import Views
from gearvision.laser.measure import ScanSet, measure_scans
from gearvision.messages import cautions
from gearvision.messages.errors import record_errors
from gearvision.records.record import Crop, Record
from gearvision.vision.edges import PartEdges
from gearvision.vision.picture import Picture


def evaluate_again(
    record: Record, part: Part | None, operator: str, uncertainty: UncertaintyOptions | None = None
) -> Record:
    """A new record of the same attempt, against another part or the same one."""
    was = record.conditions
    setup = Setup(part or was.part, was.scale, uncertainty or UncertaintyOptions(was.station), doubts=was.doubts)
    measurement = replace(record.measurement, part=setup.part.name, software=VERSION, gears=(_result(record, setup),))
    return replace(
        record,
        id=str(uuid.uuid4()),
        created=now(),
        kind="again",
        identity=replace(record.identity, operator=operator or record.identity.operator),
        measurement=measurement,
        conditions=replace(was, part=setup.part, station=setup.uncertainty.station),
        parent_id=record.id,
        void=None,
        history=(),
    )


def section_again(record: Record, setup: Setup) -> Section:
    """From the stored edges or contours. Raises `no_image` for a record that has none."""
    raw = record.result.raw or _edges_in_image(record, setup)
    if isinstance(raw, Chains):
        return section_from_chains(raw, setup)
    when = datetime.fromisoformat(record.measured)
    if isinstance(raw, Views):
        from gearvision.inspection.stitched import section_from_views  # SciPy is slow to load

        return section_from_views(raw, setup, when)
    return section_from_edges(raw, setup, when)


def _result(record: Record, setup: Setup) -> GearResult:
    earlier = record.result
    if isinstance(scans := earlier.raw, ScanSet):
        on_the_axis = replace(setup.part, datum="auto")
        return measure_scans(
            scans.passes, on_the_axis, setup.uncertainty, scans.axis_um, setup.doubts
        ).measurement.gears[0]
    section = section_again(record, setup)
    carried = (each for each in earlier.warnings if cautions.kind_of(each).of_the_frame)
    return assess(as_cleaned(replace(section, warnings=(*section.warnings, *carried)), earlier), setup.uncertainty)


def _edges_in_image(record: Record, setup: Setup) -> PartEdges:
    """Records of version 1.0 hold an image and no edges. A close view has no whole gear in either."""
    if record.crop is None or record.result.runout_um is None:
        raise record_errors.NO_OUTLINE()
    place, (rows, columns) = record.crop.placement, record.crop.picture.pixels.shape[:2]
    sections = sections_in(
        _whole_frame(record, record.crop), replace(setup, region=(place.left, place.top, columns, rows))
    )
    centre = record.result.curves.centre_view
    return min(sections, key=lambda each: float(np.hypot(*(each.outline.to_view(each.datum.centre_mm) - centre)))).raw


def _whole_frame(record: Record, crop: Crop) -> Picture:
    place, pixels = crop.placement, crop.picture.pixels
    (width, height), (rows, columns) = place.frame_size, pixels.shape[:2]
    borders = (place.top, height - place.top - rows, place.left, width - place.left - columns)
    return Picture(
        cv2.copyMakeBorder(pixels, *borders, cv2.BORDER_REPLICATE),
        record.measurement.source,
        record.measurement.simulated,
        place.camera_serial,
        place.exposure_us,
        place.full_scale,
        place.readout,
        place.processing,
    )
