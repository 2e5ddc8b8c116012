"""The one kind of error that the product raises on purpose, its codes, and how each is declared."""

from dataclasses import dataclass
from enum import StrEnum, auto
from typing import Any

from gearvision.messages.text import Template, joined, say


class ErrorCode(StrEnum):
    """Programs go by these, in JSON and in Python, so none is ever renamed."""

    UNREADABLE = auto()  # a file is absent, damaged or of another kind
    UNWRITABLE = auto()  # a file cannot be written
    TOO_LARGE = auto()  # an input is over one of the limits
    NEWER_VERSION = auto()  # it was stored by a later GearVision
    BAD_VALUE = auto()  # a value, a flag or a request makes no sense
    BAD_PART = auto()  # a part file has a fault
    OUTSIDE_STANDARD = auto()  # the standard has no tolerances for the gear
    NO_GEAR = auto()  # nothing with a regular ring of teeth was found
    GEAR_CUT_OFF = auto()  # the gear is not wholly in view
    NO_FLANK = auto()  # too little of the flanks is left to evaluate
    WRONG_PART = auto()  # the gear is not the one that the part describes
    DIFFERENT_GEARS = auto()  # captures that should be of one gear are not
    VIEWS_NOT_JOINED = auto()  # the views of a large gear leave teeth unseen, or which tooth is which in doubt
    NO_BOARD = auto()  # the calibration board was not found
    NO_RING = auto()  # the reference ring was not found
    POOR_CALIBRATION = auto()  # a calibration or an edge offset would not be good enough
    WRONG_CALIBRATION = auto()  # the calibration is not for this image
    SHORT_SCAN = auto()  # a laser scan covers less than a turn
    WRONG_GEOMETRY = auto()  # a laser scan does not fit its offset and standoff
    NO_SHAFT = auto()  # a traverse shows no shaft, or another one
    CAMERA = auto()  # the camera failed, and is opened anew
    NO_CAMERA = auto()  # no camera answers
    NO_PRODUCER = auto()  # no GenTL producer can be used
    NO_TRIGGER = auto()  # the trigger did not come
    STORAGE = auto()  # the station's records cannot be used
    NOT_TRACEABLE = "not_traceable"
    NO_RECORD = auto()  # no record is what was asked for
    NO_IMAGE = auto()  # a record holds nothing to evaluate again
    BAD_STUDY = auto()  # the values cannot make a gauge study
    PLANT = auto()  # the plant's database cannot be used, for none of the following reasons
    PLANT_UNREACHABLE = auto()  # its server does not answer
    PLANT_TLS = auto()  # no secure connection could be made
    PLANT_LOGIN = auto()  # it refused the user or the password
    PLANT_DENIED = auto()  # the user lacks a grant
    PLANT_BUSY = auto()  # it kept a request waiting too long
    PLANT_FULL = auto()  # it has no space or no free connection
    STOPPED = auto()  # the user stopped the work
    INTERNAL = auto()  # a fault in GearVision itself


class GearVisionError(Exception):
    """A refusal: `code` is for programs, `message` tells a person the cause and what to do."""

    def __init__(self, code: str, message: str) -> None:
        self.code, self.message = str(code), message
        super().__init__(self.code, message)

    def __str__(self) -> str:
        return self.message

    def within(self, place: str) -> "GearVisionError":
        """The same error, after the file or the row that it arose in."""
        return GearVisionError(self.code, joined([place, self.message], ": "))

    def about(self, source: str) -> "GearVisionError":
        """As `within`, unless the message names that file already."""
        return self if source in self.message else self.within(source)


@dataclass(frozen=True)
class Refusal:
    """The declaration of an error. Calling it with its template's arguments gives the error to raise."""

    code: ErrorCode
    template: Template

    def __call__(self, **arguments: Any) -> GearVisionError:
        return GearVisionError(self.code, say(self.template, **arguments))
