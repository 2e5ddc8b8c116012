"""GenTL producers and the devices behind them."""

import logging
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gearvision.base.errors import GearVisionError

PATH_VARIABLE = "GENICAM_GENTL64_PATH"
# A second Harvester in a process sees no devices, and a refresh destroys open cameras.
_only_one = threading.Lock()


@dataclass(frozen=True)
class Found:
    serial: str
    vendor: str
    model: str

    def __str__(self) -> str:
        return f"{self.vendor} {self.model} ({self.serial})"


def find_producers(chosen: Sequence[str] = ()) -> list[str]:
    """The chosen files, else those on the GenTL path, which harvesters does not search by itself."""
    if chosen:
        return list(chosen)
    folders = [Path(folder) for folder in os.environ.get(PATH_VARIABLE, "").split(os.pathsep) if folder]
    return sorted({str(path) for folder in folders for path in folder.glob("*.[cC][tT][iI]")})


def device_errors(*others: type[Exception]) -> tuple[type[Exception], ...]:
    """genapi and gentl each have an exception of the same name."""
    from genicam import genapi, gentl

    return genapi.GenericException, gentl.GenericException, *others


@contextmanager
def harvester(producers: Sequence[str]) -> Iterator[Any]:
    """The process's one Harvester, with its device list filled."""
    if not producers:
        raise GearVisionError(
            "no_producer",
            f"No GenTL producer (a .cti file) was found. Install the camera maker's software, which sets "
            f"{PATH_VARIABLE}, or choose its .cti file.",
        )
    from harvesters.core import Harvester

    if not _only_one.acquire(timeout=2):
        raise GearVisionError("camera", "A camera is open. Switch to the simulated camera before searching.")
    logging.getLogger("harvesters").setLevel(logging.CRITICAL)
    found = None
    try:
        found = Harvester()
        for path in producers:
            try:
                found.add_file(path, check_existence=True, check_validity=True)
            except device_errors(OSError) as error:
                cause = (
                    "it does not exist"
                    if isinstance(error, FileNotFoundError)
                    else "it is not a producer for this system"
                )
                if len(producers) == 1:
                    raise GearVisionError("no_producer", f"{path} cannot be loaded: {cause}.") from error
        found.update()
        yield found
    finally:
        try:
            if found:
                found.reset()
        finally:
            _only_one.release()


def devices_of(found: Any) -> list[Found]:
    details = [device.property_dict for device in found.device_info_list]
    return [
        Found(each.get("serial_number") or each["id_"], each.get("vendor") or "", each.get("model") or "")
        for each in details
    ]


def list_cameras(chosen: Sequence[str] = ()) -> list[Found]:
    """Raises, with the likely causes, instead of returning none."""
    producers = find_producers(chosen)
    with harvester(producers) as found:
        devices = devices_of(found)
    if not devices:
        raise GearVisionError(
            "no_camera",
            f"No camera answers through {', '.join(producers)}. Check its power and cable, that the producer is its "
            "maker's, and for GigE that camera and computer share a subnet with no firewall between.",
        )
    return devices
