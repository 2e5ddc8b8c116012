"""The gears of one cavity or one machine, each compared with the target and laid on the first."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gearvision.base.arrays import Array
from gearvision.correction.causes import Fit
from gearvision.correction.layings import Laying, every_laying, match_teeth
from gearvision.correction.smoothing import shared_by_all_um, smoothed_um
from gearvision.correction.target import Target
from gearvision.evaluation.section import Section
from gearvision.evaluation.uncertainty.terms import systematic_terms
from gearvision.gear.characteristics import SIDES
from gearvision.inspection.whole import Setup
from gearvision.laser.measure import ScanSet
from gearvision.messages.errors import correction_errors
from gearvision.records import attempts
from gearvision.records.again import section_again
from gearvision.records.archive import Archive
from gearvision.records.record import Record, require_one_part
from gearvision.records.selection import Selection

MOST_GEARS = 25
"""Only so many of the newest gears are taken. More would add little, and a tool wears."""
# So many of the newest gears must come from one tool. That shows a filter which was forgotten, and is quick to read.
_MOST_GEARS_CHECKED = 500
_SAME_SHIFT = 0.15  # modules: more than backlash is usually cut
_UNKNOWN_OFFSET_UM = 1000.0  # so wide that nothing which depends on the offset can stand clear of it
_MOST_BURR_UM = 10.0  # so that one large speck does not outweigh a whole pattern


def records_to_correct(
    archive: Archive, selection: Selection, without_damaged: bool = False
) -> tuple[list[Record], int]:
    """Load the record in force of each of the newest gears, oldest first, and count those that are left out."""
    histories = archive.gears(selection, _MOST_GEARS_CHECKED).histories
    entries = [entry for history in histories if (entry := attempts.in_force(history))]
    _require_one_tool(entries)
    records = [archive.load(entry.id) for entry in entries[-MOST_GEARS:]]
    sound = [record for record in records if not _is_damaged(record)]
    if without_damaged and sound:
        return sound, len(records) - len(sound)
    return records, 0


class ToolGears:
    """Gears that one tool made. `fit.gears_um` holds their deviations, each as the first gear lies.

    `left_out` counts the damaged gears that are not among them.
    """

    def __init__(self, records: Sequence[Record], left_out: int = 0) -> None:
        self.left_out = left_out
        _require_fit_for_advice(records)
        self.records, self.part = records, records[0].conditions.part
        self.sections = [section_again(each, Setup(self.part, each.conditions.scale)) for each in records]
        self.target = Target(self.part, max(each.outline.smoothing_mm for each in self.sections))
        deviations_um = [smoothed_um(self.target.deviation_um(each)) for each in self.sections]
        burrs_um = [self._burrs_um(each) for each in self.sections]
        self.match = match_teeth(self.sections, deviations_um, [np.minimum(each, _MOST_BURR_UM) for each in burrs_um])
        self.burrs_um = self._laid(burrs_um)
        self.fit = Fit(self.target, self._laid(deviations_um), self._errors_um())

    @property
    def lacks_an_edge_offset(self) -> bool:
        offsets = (each.outline.toothed.edge_offset for each in self.sections)
        return any(offset and offset.doubt for offset in offsets)

    @cached_property
    def mean_um(self) -> Array:
        """Give the deviation that the tool itself makes. If the teeth are not matched, that is what all teeth share."""
        mean_um = shared_by_all_um(self.fit.gears_um)
        return mean_um if self.match.by else averaged_over(every_laying(self.target.gear.teeth), mean_um)

    def _laid(self, values: Sequence[Array]) -> Array:
        return np.array([laying.of(own) for laying, own in zip(self.match.layings, values, strict=True)])

    def _burrs_um(self, section: Section) -> Array:
        """Give the height of each flank's burr (2, z). One on a tip or a root counts for both flanks."""
        heights_um = np.zeros((2, self.target.gear.teeth))
        for burr in (each for each in section.findings if each.kind == "burr"):
            heights_um[SIDES.index(burr.flank) if burr.flank else slice(None), burr.tooth - 1] = burr.size_um
        return heights_um

    def _errors_um(self) -> Array:
        """Give the station's standard errors at the places of the first gear. They do not average out over gears."""
        section = self.sections[0]
        points_mm, normals = self.target.places(section.flanks.rotation)
        terms = systematic_terms(section, self.records[0].conditions.station)
        offset_um = np.full((1, *normals.shape[:-1]), _UNKNOWN_OFFSET_UM * self.lacks_an_edge_offset)
        return np.concatenate([offset_um, *(1e3 * term(points_mm, normals) for term in terms.values())])


def averaged_over(layings: Sequence[Laying], deviation_um: Array) -> Array:
    """Give the part of a deviation that is the same whichever of these layings is the true one."""
    return np.mean([laying.of(deviation_um) for laying in layings], axis=0)


def _is_damaged(record: Record) -> bool:
    return not record.result.is_gradable or any(finding.is_breakage for finding in record.result.findings)


def _require_one_tool(entries: Sequence[attempts.Entry]) -> None:
    """Refuse gears of several makers. One mould may run on several machines, but each hobber has its own setting."""
    cavities, tools, machines = (
        {getattr(each, key) or "–" for each in entries} for key in ("cavity", "tool", "machine")
    )
    if len(cavities) > 1:
        raise correction_errors.SEVERAL_CAVITIES(names=", ".join(sorted(cavities)))
    if len(tools) > 1:
        raise correction_errors.SEVERAL_TOOLS(names=", ".join(sorted(tools)))
    if len(machines) > 1 and not entries[0].cavity:
        raise correction_errors.SEVERAL_MACHINES(names=", ".join(sorted(machines)))


def _require_fit_for_advice(records: Sequence[Record]) -> None:
    if not records:
        raise correction_errors.NO_GEARS()
    require_one_part(records)
    part = records[0].conditions.part
    if part.drawing:
        raise correction_errors.NOT_INVOLUTE()
    if part.teeth is None or part.module_mm is None:
        raise correction_errors.NO_GEAR_DATA()
    for record in records:
        if isinstance(record.result.raw, ScanSet) or record.result.runout_um is None:
            raise correction_errors.NO_TIPS_OR_ROOTS()
        if _is_damaged(record):
            raise correction_errors.DAMAGED(record_id=record.id[:8], reason=record.result.reason)
        # What the part leaves out is taken to be standard. A gear that plainly is not must not be corrected to that.
        seen, drawn = record.result.gear, part.nominal()
        is_shifted = abs((seen.profile_shift or 0.0) - drawn.profile_shift) > _SAME_SHIFT
        if seen.pressure_angle_deg != drawn.pressure_angle_deg or (is_shifted and part.profile_shift is None):
            raise correction_errors.NO_GEAR_DATA()
