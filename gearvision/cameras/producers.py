"""GenTL producers and the devices behind them."""

import logging
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from gearvision.base.cpp_runtime import load_cpp_runtime
from gearvision.cameras.camera import Found
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import camera_errors
from gearvision.messages.text import say, sentences

PATH_VARIABLE = "GENICAM_GENTL64_PATH"
# A second Harvester in a process sees no devices, and a refresh destroys open cameras.
_only_one = threading.Lock()


def find_producers(chosen: Sequence[str] = ()) -> list[str]:
    """The chosen files, else those on the GenTL path, which harvesters does not search by itself."""
    if chosen:
        return list(chosen)
    folders = [Path(folder) for folder in os.environ.get(PATH_VARIABLE, "").split(os.pathsep) if folder]
    return sorted({str(path) for folder in folders for path in folder.glob("*.[cC][tT][iI]")})


def device_errors(*others: type[Exception]) -> tuple[type[Exception], ...]:
    """genapi and gentl each have an exception of the same name."""
    load_cpp_runtime()
    from genicam import genapi, gentl

    return genapi.GenericException, gentl.GenericException, *others


@contextmanager
def harvester(producers: Sequence[str]) -> Iterator[Any]:
    """The process's one Harvester, with its device list filled."""
    if not producers:
        raise camera_errors.NO_PRODUCER(path_variable=PATH_VARIABLE)
    load_cpp_runtime()
    from harvesters.core import Harvester

    if not _only_one.acquire(timeout=2):
        raise camera_errors.ALREADY_OPEN()
    logging.getLogger("harvesters").setLevel(logging.CRITICAL)
    found = None
    try:
        found = Harvester()
        _load(found, producers)
        yield found
    finally:
        try:
            if found:
                _reset(found)
        finally:
            _only_one.release()


def devices_of(found: Any) -> dict[int, Found]:
    """By their place in the Harvester's list, without any whose description cannot be read."""
    devices = {}
    for at, device in enumerate(found.device_info_list):
        with suppress(*device_errors(UnicodeDecodeError)):
            facts = device.property_dict
            devices[at] = Found(
                facts.get("serial_number") or facts["id_"], facts.get("vendor") or "", facts.get("model") or ""
            )
    return devices


def _load(found: Any, producers: Sequence[str]) -> None:
    """One producer's failure must not hide the others' cameras. It is raised only if no camera is found."""
    faults = [fault for path in producers if (fault := _add(found, path))]
    try:
        found.update()
    except UnicodeDecodeError:  # some makers' producers name things in a Chinese code page
        faults += _leave_out_failing(found)
    if faults and not found.device_info_list:
        raise GearVisionError(ErrorCode.NO_PRODUCER, sentences(*faults))


def _add(found: Any, path: str) -> str:
    """What seems wrong with the producer. On Windows the check refuses good ones, so it is loaded anyway."""
    if not os.path.exists(path):
        return say("{path} cannot be loaded: it does not exist.", path=path)
    try:
        found.add_file(path, check_validity=True)
    except device_errors(OSError):
        found.add_file(path)
        return say(
            "No camera was found through {path}, and it seems that it is not a producer for this system.", path=path
        )
    return ""


def _leave_out_failing(found: Any) -> list[str]:
    paths, faults, sound = list(found.files), [], []
    for path in paths:
        found.remove_files()
        found.add_file(path)
        try:
            found.update()
            sound.append(path)
        except UnicodeDecodeError:
            faults.append(say("{path} gives names that cannot be read. Update the maker's software.", path=path))
    found.remove_files()
    for path in sound:
        found.add_file(path)
    found.update()
    return faults


def _reset(found: Any) -> None:
    """`reset` first destroys the open cameras, and gives up if an unplugged one objects. The producer would then stay
    loaded, and no later Harvester would see a device. harvesters has no public way to forget such a camera.
    """
    with suppress(*device_errors()):
        found._release_acquires()
    found._ias.clear()
    found.reset()


def list_cameras(chosen: Sequence[str] = ()) -> list[Found]:
    """Raises, with the likely causes, instead of returning none."""
    producers = find_producers(chosen)
    with harvester(producers) as found:
        devices = list(devices_of(found).values())
    if not devices:
        raise camera_errors.NO_CAMERA(producers=", ".join(producers))
    return devices
