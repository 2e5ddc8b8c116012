"""Reading and writing files so that a failure names its cause and loses nothing."""

import errno
import hashlib
import os
import re
import stat
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from gearvision.base.limits import MAX_DOCUMENT_BYTES
from gearvision.messages.errors import input_errors
from gearvision.messages.text import as_sentence, say

T = TypeVar("T")
PathLike = str | os.PathLike[str]
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)

_parsed: dict[Path, tuple[Any, Any]] = {}
_PAUSES_S = (0.01, 0.03, 0.1, 0.3)
_COMMON_CAUSES = (
    say("No such file or directory"),
    say("Permission denied"),
    say("Is a directory"),
    say("No space left on device"),
)


def read_bytes(path: PathLike, limit: int, first: int = -1) -> bytes:
    """The file's content, or its `first` bytes; refused unread if the file is over `limit` bytes."""
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise input_errors.NOT_A_FILE(path=path)
        if status.st_size > limit:
            raise input_errors.FILE_TOO_LARGE(path=path, limit_mb=limit / 1000000.0)
        if status.st_size == 0:
            raise input_errors.EMPTY_FILE(path=path)
        with open(path, "rb") as file:
            return file.read(first)
    except (OSError, ValueError) as error:
        raise input_errors.CANNOT_READ(path=path, cause=cause_of(error)) from error


def cause_of(error: Exception) -> str:
    """What the system says went wrong. The commonest causes are translated."""
    said = str(getattr(error, "strerror", None) or error)
    return next((cause for cause in _COMMON_CAUSES if cause == said), said)


def digest_of(path: PathLike) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise input_errors.CANNOT_READ(path=path, cause=cause_of(error)) from error


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is whole and on the disk."""
    target = Path(os.path.realpath(path))
    scratch = target.parent / f".{os.urandom(8).hex()}.part"
    try:
        if target.exists() and not target.is_file():
            raise input_errors.NOT_A_FILE_NAME(path=path)
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with open(scratch, "rb+") as file:
            os.fsync(file.fileno())
        _replace_patiently(scratch, target)
    except OSError as error:
        advice = {
            errno.ENOSPC: say("The disk is full. Free some space or choose another drive."),
            errno.EACCES: say(
                "It is open in another program, such as Excel, or is read-only. Close it or choose another."
            ),
        }.get(error.errno or 0, as_sentence(cause_of(error)))
        raise input_errors.CANNOT_WRITE(path=path, advice=advice) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def _replace_patiently(scratch: Path, target: Path) -> None:
    """Windows replaces no file that another program has open, and a virus scanner opens each new one for a moment."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            return os.replace(scratch, target)
        time.sleep(pause_s)
    os.replace(scratch, target)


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


def in_numbered_order(paths: Iterable[str]) -> list[str]:
    """By name, with view2 before view10."""
    return sorted(paths, key=lambda path: re.sub(r"\d+", lambda number: number[0].zfill(20), path))


def first_to_last(names: Sequence[str]) -> str:
    """Names a long series by its ends."""
    return " … ".join(dict.fromkeys([*names[:1], *names[-1:]]))


def read_current(path: Path, load: Callable[[Path], T], also_from: object = None) -> T:
    """Load a document as it is now. It is parsed again only if its bytes differ from those that were parsed last.

    `also_from` is whatever else goes into its value, and is compared too.
    """
    content = read_bytes(path, MAX_DOCUMENT_BYTES)
    if (known := _parsed.get(path)) and known[0] == (content, also_from):
        return known[1]
    value = load(path)
    if read_bytes(path, MAX_DOCUMENT_BYTES) == content:
        _parsed[path] = (content, also_from), value
    return value
