"""Reading and writing files so that a failure names its cause and loses nothing."""

import errno
import hashlib
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gearvision.messages.error import GearVisionError

PathLike = str | os.PathLike[str]
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def read_bytes(path: PathLike, limit: int, first: int = -1) -> bytes:
    """The file's content, or its `first` bytes; refused unread if the file is over `limit` bytes."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise GearVisionError("unreadable", f"{path} is not a file.")
        if status.st_size > limit:
            raise GearVisionError("too_large", f"{path} is over the limit of {limit / 1e6:.0f} MB.")
        if status.st_size == 0:
            raise GearVisionError("unreadable", f"{path} is empty.")
        with open(path, "rb") as file:
            return file.read(first)
    except (OSError, ValueError) as error:
        raise GearVisionError("unreadable", f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error


def digest_of(path: PathLike) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise GearVisionError("unreadable", f"Cannot read {path}: {error.strerror}.") from error


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is whole and on the disk."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{os.urandom(8).hex()}.part"
    try:
        if target.exists() and not target.is_file():
            raise GearVisionError("unwritable", f"Cannot write {path}: it is a folder or a device. Give a file name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with open(scratch, "rb+") as file:
            os.fsync(file.fileno())
        os.replace(scratch, target)
    except OSError as error:
        advice = {
            errno.ENOSPC: "The disk is full. Free some space or choose another drive.",
            errno.EACCES: "It is open in another program, such as Excel, or is read-only. Close it or choose another.",
        }.get(error.errno or 0, f"{error.strerror}.")
        raise GearVisionError("unwritable", f"Cannot write {path}. {advice}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write all of the content or leave the old file as it was."""
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def safe_name(text: str) -> str:
    """Users' text as one file name that is legal on every platform and stays in its folder."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text).encode("utf-8", "replace")[:180].decode("utf-8", "ignore")
    name = name.strip(" .") or "unnamed"
    return f"_{name}" if _WINDOWS_DEVICES.fullmatch(name) else name


def unused_path(folder: Path, text: str, suffix: str) -> Path:
    """A path in the folder, named after the text, that overwrites nothing."""
    name, copy = safe_name(text), 1
    path = folder / f"{name}{suffix}"
    while path.exists():
        copy += 1
        path = folder / f"{name} ({copy}){suffix}"
    return path
