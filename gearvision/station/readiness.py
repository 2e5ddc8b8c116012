"""The one list of what stands in the way of a pass, and the list of all that a trusted station needs.

Every request, the window's header, the Readiness screen and the line go by `obstacles`.
"""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Literal

from gearvision.calibration.heights import Heights, why_not_undone
from gearvision.calibration.record import Calibration
from gearvision.cameras.acquisition import Acquisition
from gearvision.cameras.camera import Device
from gearvision.cameras.frames import DIM_BELOW, SATURATED_ABOVE, Frame
from gearvision.messages import cautions
from gearvision.messages.error import GearVisionError
from gearvision.messages.notice import Notice
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.records.checks import Check, doubts_from
from gearvision.station.reach import why_too_large
from gearvision.station.settings import CameraSettings
from gearvision.station.snapshot import Snapshot
from gearvision.vision.quality import SOFT_FOCUS_PX

State = Literal["good", "missing", "overdue", "failed", "in doubt"]
NAMES = {
    "settings": say("Settings"),
    "records": say("Records"),
    "camera": say("Camera"),
    "light": say("Light"),
    "focus": say("Focus"),
    "calibration": say("Calibration"),
    "offset": say("Edge offset"),
    "check": say("Daily check"),
    "master": say("Master gear"),
    "part": say("Part"),
}
"""What the items are about, in the order in which to see to them."""
_MASTER_VALID = timedelta(days=365)  # the usual interval for proving a measuring machine
_DAILY_H = 24  # where no interval is set, an older check is shown as overdue, and bars nothing


@dataclass(frozen=True)
class Item:
    """An obstacle with a `refusal` lets nothing be measured, and one with a `doubt` puts that into every result.

    Any other shows in the measurement itself, or in its storing.
    """

    key: str
    state: State
    text: str
    refusal: GearVisionError | None = field(default=None, compare=False)
    doubt: Notice | None = None

    @property
    def name(self) -> str:
        return NAMES[self.key]


def obstacles(snapshot: Snapshot, camera: Acquisition | None = None) -> list[Item]:
    """List what bars a pass now. With the camera, that includes what would bar its next capture."""
    found = []
    if snapshot.settings_fault:
        found.append(Item("settings", "in doubt", snapshot.settings_fault, doubt=cautions.SETTINGS_UNREADABLE()))
    if camera and not camera.device:
        found.append(Item("camera", *_camera(None, camera.fault)))
    if fault := snapshot.scale_fault:
        found.append(Item("calibration", "failed", fault.message, refusal=fault))
    elif camera and _is_unfit(snapshot, camera.frame):
        found.append(Item("calibration", *_calibration(snapshot.scale.calibration, camera.frame)))
    if snapshot.storage_fault:
        found.append(Item("records", "failed", snapshot.storage_fault))
    for doubt in snapshot.check_doubts:
        if cautions.CHECK_UNKNOWN.is_among([doubt]):
            found.append(Item("records", "failed", doubt.message, doubt=doubt))
        else:
            found.append(Item("check", _state_of(snapshot.check), doubt.message, doubt=doubt))
    if fault := snapshot.part_fault:
        found.append(Item("part", "in doubt", fault.message, refusal=fault))
    elif camera and (fault := why_too_large(snapshot.part, snapshot.scale.calibration)):
        found.append(Item("part", "in doubt", fault.message))
    return found


def readiness(snapshot: Snapshot, camera: Acquisition) -> list[Item]:
    """List the steps of a set-up with their states, and every obstacle among them."""
    frame, calibration, settings = camera.frame, snapshot.scale.calibration, snapshot.settings
    steps = [
        Item("camera", *_camera(camera.device, camera.fault)),
        Item("light", *_light(frame)),
        Item("focus", *_focus(frame)),
        Item("calibration", *_calibration(calibration, frame)),
        Item("offset", *_offset(calibration)),
        Item("check", *_check(snapshot.check, settings.check_interval_h or _DAILY_H)),
        Item("master", *_master(settings.of_camera)),
    ]
    by_key = {item.key: item for item in (*steps, *obstacles(snapshot, camera))}
    return [by_key[key] for key in NAMES if key in by_key]


def _is_unfit(snapshot: Snapshot, frame: Frame | None) -> bool:
    """Say whether the camera has no scale with which the part could pass. A plain pixel size will do."""
    calibration = snapshot.scale.calibration
    if calibration is None:
        return not snapshot.scale
    if calibration.has_expired or (frame and calibration.mismatch(frame.picture)):
        return True
    lacking = why_not_undone(calibration, Heights.of(snapshot.part)) if calibration.lens == "pinhole" else None
    return lacking is not None and cautions.LENS_POSITION_UNKNOWN.is_among([lacking])


def _camera(device: Device | None, fault: str) -> tuple[State, str]:
    if device is None:
        return "missing", fault or say("Connect a camera, and choose it.")
    if device.processing:
        return "failed", say(
            "The camera would not switch off {processing}.", processing=joined(map(term, device.processing))
        )
    return "good", device.name


def _light(frame: Frame | None) -> tuple[State, str]:
    if frame is None:
        return "missing", say("There is no image yet.")
    if not DIM_BELOW <= frame.peak <= SATURATED_ABOVE:
        return "failed", say(
            "The backlight is at {peak:.0%} of full scale. Set the exposure just below saturation.", peak=frame.peak
        )
    return "good", say("The backlight is at {peak:.0%} of full scale.", peak=frame.peak)


def _focus(frame: Frame | None) -> tuple[State, str]:
    if frame is None or frame.blur_px is None:
        return "missing", say("Lay a part on the stage, so that there is an edge to focus on.")
    if frame.blur_px > SOFT_FOCUS_PX:
        return "failed", say(
            "Edges are blurred over {blur_px:.1f} px. Focus until that is least.", blur_px=frame.blur_px
        )
    return "good", say("Edges are blurred over {blur_px:.1f} px.", blur_px=frame.blur_px)


def _calibration(calibration: Calibration | None, frame: Frame | None) -> tuple[State, str]:
    if calibration is None:
        return "missing", say("Calibrate with a board of dots or squares.")
    if frame and (problem := calibration.mismatch(frame.picture)):
        return "failed", say("The calibration {problem}. Choose another, or calibrate again.", problem=problem)
    if calibration.has_expired:
        return "overdue", say(
            "The calibration expired on {expires}. Calibrate again.", expires=calibration.expires[:10]
        )
    if calibration.lens == "pinhole" and calibration.camera_mm is None:
        return (
            "failed",
            say("The lens's position is not known, so no thick gear can be graded. Calibrate with tilted views."),
        )
    return "good", str(calibration)


def _offset(calibration: Calibration | None) -> tuple[State, str]:
    offset = calibration.edge_offset if calibration else None
    if offset is None or offset.thickness_mm is None:
        return (
            "missing",
            say("Measure a certified ring of known thickness, and store its offset. Until then no size can pass."),
        )
    if not offset.optics:
        return (
            "overdue",
            say("Measure the ring again and store its offset, so that each gear's edge can be compared with it."),
        )
    return "good", str(offset)


def _check(check: Check | None, interval_h: float) -> tuple[State, str]:
    if not (doubts := doubts_from(check, interval_h)):
        return "good", say("The last check held on {when}.", when=check.when if check else "")
    return _state_of(check), doubts[0].message


def _state_of(check: Check | None) -> State:
    """Say what is wrong with a daily check that does not hold."""
    if check is None:
        return "missing"
    return "failed" if check.verdict == "fail" else "overdue"


def _master(own: CameraSettings) -> tuple[State, str]:
    adopted = own.master_adopted
    if not own.task_uncertainty:
        return "missing", say(
            "Measure a certified master gear, so that the uncertainty is proved and not only derived."
        )
    if not adopted or datetime.now(UTC) - datetime.fromisoformat(adopted) > _MASTER_VALID:
        return "overdue", say("The last master gear study is over a year old. Repeat it.")
    return "good", say("The study of {adopted} is in the uncertainty.", adopted=adopted[:10])
