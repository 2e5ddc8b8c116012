"""What a station needs before its verdicts can be trusted, in the order in which to see to it."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Literal

from gearvision.calibration.record import Calibration
from gearvision.cameras.camera import Device
from gearvision.cameras.frames import DIM_BELOW, SATURATED_ABOVE, Frame
from gearvision.messages.terms import term
from gearvision.messages.text import joined, say
from gearvision.records.checks import Check, doubts_from
from gearvision.station.station import Station
from gearvision.vision.quality import SOFT_FOCUS_PX

State = Literal["good", "missing", "overdue", "failed"]
_MASTER_VALID = timedelta(days=365)  # the usual interval for proving a measuring machine
_DAILY_H = 24  # where no interval is set, an older check is shown as overdue, and bars nothing


@dataclass(frozen=True)
class Item:
    key: str
    name: str
    state: State
    text: str
    bars_a_pass: bool = False


def readiness(desk: Station, device: Device | None, fault: str, frame: Frame | None, check: Check | None) -> list[Item]:
    """From the camera's state and newest frame, and the daily check in force."""
    frame = frame if device else None
    items = [
        Item("camera", say("Camera"), *_camera(device, fault)),
        Item("light", say("Light"), *_light(frame)),
        Item("focus", say("Focus"), *_focus(frame)),
        Item("calibration", say("Calibration"), *_calibration(desk.calibration, frame)),
        Item("offset", say("Edge offset"), *_offset(desk.calibration)),
        Item("check", say("Daily check"), *_check(check, desk.settings.check_interval_h or _DAILY_H)),
        Item("master", say("Master gear"), *_master(desk)),
    ]
    barring = {"calibration", "check"} if doubts_from(check, desk.settings.check_interval_h) else {"calibration"}
    return [replace(item, bars_a_pass=item.state != "good" and item.key in barring) for item in items]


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
    return "missing" if check is None else "failed" if check.verdict == "fail" else "overdue", doubts[0].message


def _master(desk: Station) -> tuple[State, str]:
    adopted = desk.settings.of_camera.master_adopted
    if not desk.settings.of_camera.task_uncertainty:
        return "missing", say(
            "Measure a certified master gear, so that the uncertainty is proved and not only derived."
        )
    if not adopted or datetime.now(UTC) - datetime.fromisoformat(adopted) > _MASTER_VALID:
        return "overdue", say("The last master gear study is over a year old. Repeat it.")
    return "good", say("The study of {adopted} is in the uncertainty.", adopted=adopted[:10])
