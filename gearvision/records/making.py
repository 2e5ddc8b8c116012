"""Turning a measurement into its records. Only the station does this."""

import uuid
from dataclasses import replace

import numpy as np

from gearvision.base.clock import now, zero_ms
from gearvision.evaluation.results import GearResult, Measurement
from gearvision.gear.part import Part
from gearvision.inspection.whole import Setup
from gearvision.records.checks import Check
from gearvision.records.record import Conditions, Crop, Identity, Placement, Record
from gearvision.vision.picture import Picture

_GEARS = uuid.UUID("5b1f0c52-7d0e-4c0b-9a67-3f1d2c8e4a10")  # the namespace of gear ids, which must never change


def records_of(
    measurement: Measurement, picture: Picture | None, setup: Setup, identity: Identity, check: Check | None = None
) -> list[Record]:
    """A record for each gear. Several gears share the serial, with their place from the left after it."""
    records, created = [], now()
    clock_zero_ms = zero_ms(created)
    for place, gear in enumerate(measurement.gears, 1):
        own_id, own = str(uuid.uuid4()), _placed(identity, place) if len(measurement.gears) > 1 else identity
        records.append(
            Record(
                id=own_id,
                created=created,
                measured=created,
                attempt_id=own_id,
                clock_zero_ms=clock_zero_ms,
                identity=replace(own, gear_id=own.gear_id or _gear_id(setup.part, own) or own_id),
                measurement=replace(measurement, gears=(gear,)),
                conditions=Conditions(setup.part, setup.scale, setup.uncertainty.station, check, setup.doubts),
                crop=None if picture is None else _crop(picture, gear),
            )
        )
    return records


def _placed(identity: Identity, place: int) -> Identity:
    return replace(
        identity,
        serial=identity.serial and f"{identity.serial}/{place}",
        gear_id=identity.gear_id and str(uuid.uuid5(_GEARS, f"{identity.gear_id}/{place}")),
    )


def _gear_id(part: Part, identity: Identity) -> str:
    """Every station derives the same id, so a gear stays one gear without their having to ask each other."""
    if identity.study or not identity.serial:
        return ""
    return str(uuid.uuid5(_GEARS, ascii((part.name, identity.batch, identity.serial))))


def _crop(picture: Picture, gear: GearResult) -> Crop:
    low, high = gear.curves.extent_view
    margin = 32 + 0.03 * (high - low).max()
    left, top = np.maximum(low - margin, 0).astype(int).tolist()
    right, bottom = (high + margin).astype(int).tolist()
    placement = Placement(
        left,
        top,
        picture.size,
        picture.camera_serial,
        picture.exposure_us,
        picture.full_scale,
        picture.readout,
        picture.processing,
    )
    return Crop(replace(picture, pixels=picture.pixels[top:bottom, left:right].copy()), placement)
