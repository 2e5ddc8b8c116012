"""Whether a new result is a new gear, another attempt on a known one, or the same file once more."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gearvision.base.files import PathLike, digest_of
from gearvision.records.archive import Archive
from gearvision.records.record import Record
from gearvision.records.traceability import makers_of, names_of_the_gear

# A gear's place in its file is counted in its own radii, so that hardly any two but those of a compound gear share one.
# The cells are shifted by this much, since gears are often drawn at round coordinates.
_OFF_GRID = 0.37


def from_files(records: Sequence[Record], paths: Sequence[PathLike]) -> list[Record]:
    """The records, marked so that each gear is known when its files come again, under whatever name."""
    content = "".join(map(digest_of, paths))
    places, marked = [_place(record) for record in records], []
    for record, place in zip(records, places, strict=True):
        if places.count(place) > 1:
            place = [*place, record.result.gear.teeth]
        marked.append(replace(record, source_hash=hashlib.sha256(f"{content}{place}".encode()).hexdigest()))
    return marked


def _place(record: Record) -> list[int]:
    outline = record.result.curves.outline_view
    tip_radius = np.ptp(outline, axis=0).max() / 2
    return np.floor(outline.mean(0) / tip_radius + _OFF_GRID).astype(int).tolist()


def as_evaluated_again(record: Record, archive: Archive, any_serial: bool = False) -> Record | None:
    """The record as a new evaluation of the capture that its file already gave, if it gave one.

    A batch or a serial that differs says that it is meant as another gear, unless `any_serial`.
    """
    who = record.identity
    for earlier in archive.from_source(record.source_hash) if record.source_hash else ():
        if any_serial or (who.batch in ("", earlier.batch) and who.serial in ("", earlier.serial)):
            return replace(
                record,
                kind="again",
                parent_id=earlier.id,
                attempt_id=earlier.attempt_id,
                measured=earlier.measured,
                identity=replace(who, **(names_of_the_gear(earlier) | makers_of(who)), gear_id=earlier.gear_id),
            )
    return None
