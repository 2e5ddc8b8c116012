"""What a controller asks, and the numbers that it is answered with. Programs go by them, so none ever changes."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from gearvision.messages.error import ErrorCode
from gearvision.records.record import Record


class State(IntEnum):
    NOT_READY = 0
    READY = 1
    BUSY = 2


class Verdict(IntEnum):
    NO_RESULT = 0
    PASS = 1
    FAIL = 2
    UNDECIDED = 3
    MEASURED = 4


class Reason(IntEnum):
    NONE = 0
    # The station is not ready.
    NO_CAMERA = 1
    NO_CALIBRATION = 2
    CHECK = 3
    SETTINGS = 4
    STORAGE = 5
    PART = 6
    # The request gave no result.
    NOT_TRACEABLE = 7
    SEVERAL_PARTS = 8
    STAGE_UNCHANGED = 9
    BAD_TEXT = 10
    UNKNOWN_PART = 11
    SERIAL_USED = 12
    CUT_OFF_BY_A_RESTART = 13
    NO_GEAR = 14
    GEAR_AT_THE_EDGE = 15
    WRONG_PART = 16
    NUMBER_USED = 17
    OVERRULED = 18
    OTHER = 19
    # A gear failed.
    OUT_OF_TOLERANCE = 20
    BROKEN = 21
    # A gear is undecided.
    TOO_NEAR_OR_UNTESTED = 30
    WANTS_CLEANING = 31
    IMAGE_IN_DOUBT = 32


OF_OBSTACLES = {
    "camera": Reason.NO_CAMERA,
    "calibration": Reason.NO_CALIBRATION,
    "check": Reason.CHECK,
    "settings": Reason.SETTINGS,
    "records": Reason.STORAGE,
    "part": Reason.PART,
}
_OF_ERRORS: dict[str, Reason] = {
    ErrorCode.CAMERA: Reason.NO_CAMERA,
    ErrorCode.NO_TRIGGER: Reason.NO_CAMERA,
    ErrorCode.WRONG_CALIBRATION: Reason.NO_CALIBRATION,
    ErrorCode.STORAGE: Reason.STORAGE,
    ErrorCode.UNWRITABLE: Reason.STORAGE,
    ErrorCode.NOT_TRACEABLE: Reason.NOT_TRACEABLE,
    ErrorCode.NO_GEAR: Reason.NO_GEAR,
    ErrorCode.GEAR_CUT_OFF: Reason.GEAR_AT_THE_EDGE,
    ErrorCode.WRONG_PART: Reason.WRONG_PART,
}
_BREAKAGES = ("missing_tooth", "chipped_tooth", "malformed_tooth")


@dataclass(frozen=True)
class Request:
    """`is_readable` is false if any of its texts was not printable ASCII."""

    number: int
    part_code: str = ""
    serial: str = ""
    batch: str = ""
    is_readable: bool = True
    cavity: str = ""

    @property
    def names(self) -> dict[str, str]:
        """Give the traceability fields that the controller has filled in."""
        texts = {"serial": self.serial, "batch": self.batch, "cavity": self.cavity}
        return {key: text for key, text in texts.items() if text}

    def names_another_gear_than(self, earlier: "Request") -> bool:
        """Empty texts say nothing, since a restart empties the registers."""
        pairs = [
            (self.part_code, earlier.part_code),
            *((now, getattr(earlier, key)) for key, now in self.names.items()),
        ]
        return not self.is_readable or any(now not in ("", then) for now, then in pairs)


@dataclass(frozen=True)
class Answer:
    number: int
    verdict: Verdict = Verdict.NO_RESULT
    reason: Reason = Reason.NONE
    gears: int = 0
    simulated: bool = False

    @property
    def lets_through(self) -> bool:
        return self.verdict in (Verdict.PASS, Verdict.MEASURED)


def reason_of(error_code: str) -> Reason:
    return _OF_ERRORS.get(error_code, Reason.OTHER)


def answer_for(number: int, records: Sequence[Record]) -> Answer:
    is_simulated = any(record.measurement.simulated for record in records)
    return Answer(number, *_of_the_worst_gear(records), len(records), is_simulated)


def _of_the_worst_gear(records: Sequence[Record]) -> tuple[Verdict, Reason]:
    by_verdict = {record.result.verdict: record for record in records}
    if failed := by_verdict.get("fail"):
        is_broken = any(finding.kind in _BREAKAGES for finding in failed.result.findings)
        return Verdict.FAIL, Reason.BROKEN if is_broken else Reason.OUT_OF_TOLERANCE
    if undecided := by_verdict.get("undecided"):
        return Verdict.UNDECIDED, _why_undecided(undecided)
    return Verdict.MEASURED if None in by_verdict else Verdict.PASS, Reason.NONE


def _why_undecided(record: Record) -> Reason:
    if record.result.wants_cleaning:
        return Reason.WANTS_CLEANING
    return Reason.IMAGE_IN_DOUBT if record.is_doubtful else Reason.TOO_NEAR_OR_UNTESTED
