"""Which cameras are connected, of any kind."""

from collections.abc import Sequence

from gearvision.cameras.camera import Found
from gearvision.cameras.producers import list_cameras
from gearvision.cameras.usb import usb_cameras
from gearvision.messages.error import GearVisionError
from gearvision.messages.text import say, sentences


def search_cameras(producers: Sequence[str] = ()) -> list[Found]:
    """Raises, with the likely causes, instead of returning none, and if the producers that were named give none."""
    on_usb = [Found(name, "", name, "usb") for name in usb_cameras()]
    try:
        return list_cameras(producers) + on_usb
    except GearVisionError as error:
        if producers:
            raise
        if not on_usb:
            raise GearVisionError(error.code, sentences(error.message, say("No USB camera was found."))) from error
    return on_usb
