"""A guided gauge study, from its plan to its sheets. Its progress is saved, so it outlives the program."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from gearvision.base.clock import now
from gearvision.base.codec import encode, read_document, write_document
from gearvision.base.files import unused_path
from gearvision.messages.error import GearVisionError
from gearvision.messages.errors import station_errors, study_errors
from gearvision.messages.text import say
from gearvision.records.home import data_folder
from gearvision.records.record import Record
from gearvision.reports import study_sheets
from gearvision.reports.gauge_summary import Sheets, gauge_rr_sheets, type_one_sheets
from gearvision.reports.sheet import Facts
from gearvision.station.readiness import obstacles
from gearvision.station.station import Station
from gearvision.studies.master_gear import Certified, master_study
from gearvision.studies.plan import Kind, Step, plan_study
from gearvision.studies.repeatability import repeatability_of, require_fit

FORMAT, VERSION = "gearvision study", 1


@dataclass(frozen=True, kw_only=True)
class Design:
    """What a study is to find out. `geometry_um` and `surface_um` are how the parts differ from a master gear.

    The `certificate` has the values of a master gear, or of a type 1 study's reference gear.
    """

    kind: Kind
    repeats: int
    operators: tuple[str, ...] = ()
    parts: int = 10
    certificate: dict[str, Certified] = field(default_factory=dict)
    geometry_um: float = 0.0
    surface_um: float = 0.0

    @property
    def steps(self) -> list[Step]:
        return plan_study(self.kind, self.repeats, self.operators, self.parts)


@dataclass(frozen=True)
class Progress:
    """A study's file. `set_up` is a checksum of all that must stay the same from its first capture to its last."""

    design: Design
    started: str
    part: str
    camera: str
    set_up: str
    record_ids: tuple[str, ...] = ()


def saved_studies() -> dict[Path, Progress]:
    """List the studies that were begun at this station, the newest first."""
    found = {}
    for path in (data_folder() / "studies").glob("*.json"):
        with suppress(GearVisionError):
            found[path] = read_document(path, FORMAT, VERSION, Progress)
    return dict(sorted(found.items(), key=lambda each: each[1].started, reverse=True))


class Study:
    """Make one with `begin` or `reopen`."""

    def __init__(self, station: Station, path: Path, progress: Progress, records: list[Record]) -> None:
        self._station, self.path, self._progress, self.records = station, path, progress, records
        self.design, self.steps = progress.design, progress.design.steps

    @classmethod
    def begin(cls, station: Station, design: Design) -> "Study":
        snapshot = station.snapshot()
        for obstacle in obstacles(snapshot):
            if obstacle.doubt or obstacle.refusal:
                raise station_errors.STUDY_CANNOT_START(message=obstacle.text)
        if design.kind in ("type 1", "gauge R&R") and not snapshot.part.has_limits:
            raise study_errors.PART_WITHOUT_LIMITS()
        progress = Progress(design, now(), snapshot.part.name, snapshot.settings.camera_key, _set_up_of(station))
        return cls(
            station, unused_path(data_folder() / "studies", f"{now()[:19]} {design.kind}", ".json"), progress, []
        )

    @classmethod
    def reopen(cls, station: Station, path: Path) -> "Study":
        progress = read_document(path, FORMAT, VERSION, Progress)
        records = [station.records().load(each, image=False) for each in progress.record_ids]
        for number, record in enumerate(records, 1):
            if record.void:
                raise study_errors.VOID_CAPTURE(number=number)
        return cls(station, path, progress, records)

    @property
    def step(self) -> Step | None:
        """The step whose capture comes next, or None if the study is complete."""
        return self.steps[len(self.records)] if len(self.records) < len(self.steps) else None

    def capture(self) -> None:
        """Measure and store the next step's capture. One that cannot be used is refused, and the step remains."""
        assert self.step
        if _set_up_of(self._station) != self._progress.set_up:
            raise station_errors.CHANGED_DURING_THE_STUDY()
        given = {"serial": f"part {self.step.part}" if self.step.part else ""}
        request = self._station.next_gear(**given | ({"operator": self.step.operator} if self.step.operator else {}))
        name = f"{self.design.kind} study {self._progress.started[:19]}"
        outcome = self._station.inspect(replace(request, identity=replace(request.identity, study=name)))
        if outcome.question:
            raise station_errors.GEAR_NOT_LIFTED()
        if len(outcome.measurement.gears) > 1:
            raise station_errors.SEVERAL_GEARS_IN_VIEW()
        require_fit(outcome.records[0].result, say("This capture"))
        self._save([*self.records, replace(outcome.records[0], crop=None)])

    def undo(self) -> None:
        self._save(self.records[:-1])

    def _save(self, records: list[Record]) -> None:
        progress = replace(self._progress, record_ids=tuple(record.id for record in records))
        write_document(self.path, FORMAT, VERSION, progress)
        self._progress, self.records = progress, records

    def analyse(self) -> tuple[Sheets, dict[str, float]]:
        """Return the sheets of a complete study, and by reading what it offers to the uncertainty budget."""
        design, facts, results = self.design, self._facts(), [record.result for record in self.records]
        if design.kind == "repeatability":
            repeatability = repeatability_of(results)
            return {"": study_sheets.repeatability_sheet(repeatability, facts)}, repeatability.sigmas
        if design.kind == "master gear":
            master = master_study(results, design.certificate, design.geometry_um, design.surface_um)
            return {"": study_sheets.master_sheet(master, facts)}, master.task_uncertainty
        if design.kind == "type 1":
            return type_one_sheets(results, {name: each.value for name, each in design.certificate.items()}, facts), {}
        return gauge_rr_sheets(results, self.steps, [*facts, (say("Operators"), ", ".join(design.operators))]), {}

    def adopt(self) -> str:
        """Let the result count in the uncertainty of the camera that it was made with. Return what to tell the user."""
        if self._station.settings.camera_key != self._progress.camera:
            raise station_errors.CHANGED_DURING_THE_STUDY()
        rounded = {reading: float(f"{value:.4g}") for reading, value in self.analyse()[1].items()}  # for the change log
        if self.design.kind == "master gear":
            self._station.change_camera(task_uncertainty=rounded, master_adopted=self._progress.started)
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


def _set_up_of(station: Station) -> str:
    snapshot = station.snapshot()
    own, calibration = snapshot.settings.of_camera, snapshot.scale.calibration
    offsets = calibration.edge_offsets if calibration else ()
    set_up = encode([snapshot.basis, [*map(str, offsets)], own.controls, own.frames, own.flat_field])
    return hashlib.sha256(json.dumps(set_up, sort_keys=True).encode()).hexdigest()
