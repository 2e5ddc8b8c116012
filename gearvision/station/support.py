"""One file for whoever helps with a fault: what the station runs, what it logged and what it last saw."""

import platform
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib import metadata

from gearvision.base.clock import now
from gearvision.base.codec import dumps, encode
from gearvision.base.files import PathLike, replacing
from gearvision.base.version import VERSION
from gearvision.messages.error import GearVisionError
from gearvision.plant.address import without_password
from gearvision.records.home import data_folder, database_path, log_path
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.station.settings_file import SettingsFile
from gearvision.vision.image_file import encode_png
from gearvision.vision.picture import Picture


def write_support_file(path: PathLike, in_view: Picture | None = None) -> list[str]:
    """Returns the names in it. It is wanted most when something is broken, so what cannot be read is only noted."""
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as out:
        faults = []
        for part in (_set_up(), _logs(), _last_result()):
            try:
                for name, content in part:
                    out.writestr(name, without_password(content) if isinstance(content, str) else content)
            except (GearVisionError, OSError) as error:
                faults.append(f"Left out: {error}")
        if in_view:
            out.writestr("camera.png", encode_png(in_view))
        out.writestr("versions.txt", without_password("\n".join([*_versions(), *faults])))
        return out.namelist()


def _versions() -> list[str]:
    libraries = sorted({f"{each.name} {each.version}" for each in metadata.distributions()}, key=str.lower)
    return [f"GearVision {VERSION}", f"Written {now()}", platform.platform(), f"Python {sys.version}", *libraries]


def _set_up() -> Iterator[tuple[str, str]]:
    """Without the plant's user, and without the PIN's hash, from which a few digits are soon found."""
    saved, fault = SettingsFile().read()
    plant = re.sub(r"://.*@", "://", saved.plant)
    settings = replace(saved, pin_hash="set" if saved.pin_hash else "", plant=plant)
    yield "settings.json", dumps(encode(settings) | {"fault": fault})
    for name, path in (
        ("calibration.json", data_folder() / "calibrations" / settings.of_camera.calibration),
        ("part.toml", data_folder() / "parts" / settings.part_file),
    ):
        if path.is_file():
            yield name, path.read_text("utf-8", "replace")


def _logs() -> Iterator[tuple[str, str]]:
    for path in sorted(data_folder().glob(f"{log_path().stem}*.log*")):
        with suppress(FileNotFoundError):
            yield path.name, path.read_text("utf-8", "replace")


def _last_result() -> Iterator[tuple[str, str | bytes]]:
    if not database_path().exists():
        return
    store = Store()
    for listing in store.find(Selection(), limit=1):
        record = store.load(listing.id)
        yield "last result.json", dumps(record.measurement.to_json())
        if record.crop:
            yield "last image.png", encode_png(record.crop.picture)
