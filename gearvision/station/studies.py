"""A guided gauge study, from its plan to its sheet. The station holds it, so it outlives the window."""

from dataclasses import dataclass, replace

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.clock import now
from gearvision.base.ranges import require_range
from gearvision.gear.characteristics import title_with_unit
from gearvision.messages.errors import station_errors
from gearvision.messages.text import say
from gearvision.records.record import Record
from gearvision.reports import study_sheets
from gearvision.reports.sheet import Facts, Sheet
from gearvision.station.readiness import obstacles
from gearvision.station.station import Station
from gearvision.studies import study_file
from gearvision.studies.gauge import gauge_rr, type_one
from gearvision.studies.master_gear import master_study
from gearvision.studies.plan import Kind, Step, plan_study
from gearvision.studies.repeatability import (
    reference_for_study,
    repeatability_of,
    repeatability_of_values,
    value_for_study,
)


@dataclass(frozen=True, kw_only=True)
class Design:
    """What a study is to find out. `geometry_um` and `surface_um` are how the parts differ from a master gear."""

    kind: Kind
    reading: str = "left.fp"
    reference: float = 0.0
    tolerance: float | None = None
    geometry_um: float = 0.0
    surface_um: float = 0.0

    def __post_init__(self) -> None:
        if self.tolerance is not None:
            require_range(say("The tolerance"), self.tolerance, 1e-9, 1e9)

    def sheet_from_table(self, path: str) -> Sheet:
        facts = study_file.source_facts(path)
        if self.kind == "repeatability":
            return study_sheets.repeatability_sheet(repeatability_of_values(study_file.read_columns(path)), facts)
        if self.kind == "type 1":
            return self.type_one_sheet(study_file.read_values(path), self.reference, facts)
        return study_sheets.gauge_rr_sheet(gauge_rr(study_file.read_crossed(path), self.tolerance), facts)

    def type_one_sheet(self, values: Array, reference: float, facts: Facts) -> Sheet:
        assert self.tolerance
        return study_sheets.type_one_sheet(type_one(values, reference, self.tolerance), facts)


class Study:
    def __init__(self, station: Station, design: Design, repeats: int, operators: int, parts: int) -> None:
        for obstacle in obstacles(station.snapshot()):
            if obstacle.doubt or obstacle.refusal:
                raise station_errors.STUDY_CANNOT_START(message=obstacle.text)
        self._station, self.design = station, design
        self.steps = plan_study(design.kind, repeats, operators, parts)
        self.records: list[Record] = []
        self._name = f"{design.kind} study {now()[:19]}"
        self._basis = self._current_basis()

    @property
    def step(self) -> Step | None:
        """The step whose capture comes next, or None if the study is complete."""
        return self.steps[len(self.records)] if len(self.records) < len(self.steps) else None

    def capture(self) -> None:
        """Measure and store the next step's capture. One that cannot be used is refused, and the step remains."""
        assert self.step
        if self._current_basis() != self._basis:
            raise station_errors.CHANGED_DURING_THE_STUDY()
        request = self._station.next_gear(serial=f"part {self.step.part}" if self.step.part else "")
        outcome = self._station.inspect(replace(request, identity=replace(request.identity, study=self._name)))
        if outcome.question:
            raise station_errors.GEAR_NOT_LIFTED()
        if len(outcome.measurement.gears) > 1:
            raise station_errors.SEVERAL_GEARS_IN_VIEW()
        value_for_study(outcome.records[0].result, self.design.reading, say("This capture"))
        self.records.append(replace(outcome.records[0], crop=None))

    def undo(self) -> None:
        del self.records[-1:]

    def analyse(self) -> tuple[Sheet, dict[str, float]]:
        """Return the sheet of a complete study, and by reading what it offers to the uncertainty budget."""
        design, facts, results = self.design, self._facts(), [record.result for record in self.records]
        if design.kind == "repeatability":
            repeatability = repeatability_of(results)
            return study_sheets.repeatability_sheet(repeatability, facts), repeatability.sigmas
        if design.kind == "master gear":
            certificate = self._station.settings.of_camera.master
            master = master_study(results, certificate, design.geometry_um, design.surface_um)
            return study_sheets.master_sheet(master, facts), master.task_uncertainty
        values = [value_for_study(result, design.reading, say("A capture")) for result in results]
        facts.append((say("Characteristic"), title_with_unit(design.reading)))
        if design.kind == "type 1":
            reference = reference_for_study(design.reference, design.reading)
            return design.type_one_sheet(np.array(values), reference, facts), {}
        crossed = sorted((step.operator, step.part, value) for step, value in zip(self.steps, values, strict=True))
        rows = [(operator, str(part), value) for operator, part, value in crossed]
        return study_sheets.gauge_rr_sheet(gauge_rr(rows, design.tolerance), facts), {}

    def adopt(self) -> str:
        """Let the result count in the uncertainty of the camera that it was made with. Return what to tell the user."""
        if self._station.settings.camera_key != self._basis[0]:
            raise station_errors.CHANGED_DURING_THE_STUDY()
        rounded = {reading: float(f"{value:.4g}") for reading, value in self.analyse()[1].items()}  # for the change log
        if self.design.kind == "master gear":
            self._station.change_camera(task_uncertainty=rounded, master_adopted=now())
            return say("The task uncertainty now counts in the uncertainty of every gear on this camera.")
        name = self.records[0].conditions.part.name
        self._station.change_camera(repeatability=self._station.settings.of_camera.repeatability | {name: rounded})
        return say(
            "This repeatability now counts in the uncertainty of {name} on this camera.",
            name=name or say("unknown gears"),
        )

    def _facts(self) -> Facts:
        first = self.records[0]
        facts = [
            (say("Part"), first.conditions.part.name or str(first.result.gear)),
            (say("Station"), first.identity.station),
            (say("Started"), first.created[:19].replace("T", " ")),
            (say("Scale"), first.measurement.scale),
        ]
        if first.measurement.simulated:
            facts.append((say("Images"), say("SIMULATED")))
        return facts

    def _current_basis(self) -> tuple:
        snapshot = self._station.snapshot()
        own, calibration = snapshot.settings.of_camera, snapshot.scale.calibration
        offsets = calibration.edge_offsets if calibration else ()
        return snapshot.settings.camera_key, snapshot.basis, offsets, own.controls, own.frames, own.flat_field
