"""Typed results to strict JSON and back. Field names are the keys, so each format is stated once."""

import dataclasses
import json
import types
from collections.abc import Callable, Collection
from functools import cache
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from gearvision.base.errors import GearVisionError
from gearvision.base.files import PathLike, write_bytes
from gearvision.base.limits import MAX_DOCUMENT_BYTES
from gearvision.base.text import read_text

T = TypeVar("T")


def encode(value: Any, digits: int | None = None, skip: Collection[str] = ()) -> Any:
    """Plain lists and dictionaries, with None for NaN, floats rounded to `digits`, and no field named in `skip`."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name not in skip]
        return {name: encode(getattr(value, name), digits, skip) for name in names}
    if isinstance(value, np.ndarray):
        rounded = value if digits is None else np.round(value.astype(float), digits) + 0.0
        return np.where(np.isfinite(value), rounded.astype(object), np.array(None)).tolist()
    if isinstance(value, dict):
        return {key: encode(item, digits, skip) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item, digits, skip) for item in value]
    if isinstance(value, float | np.floating):
        if not np.isfinite(value):
            return None
        return float(value) if digits is None else round(float(value), digits) + 0.0
    return value.item() if isinstance(value, np.generic) else value


def decode(kind: type[T], data: Any) -> T:
    """The typed value that `encode` made. Raises TypeError or ValueError for data of another shape."""
    return _decode(kind, data)


def dumps(data: Any) -> str:
    """One line of strict JSON, in ASCII so that no console or pipe can garble it."""
    return json.dumps(data, allow_nan=False)


def write_document(path: PathLike, name: str, version: int, value: Any) -> None:
    """Write a versioned JSON file atomically."""
    document = {"format": name, "version": version, **encode(value)}
    write_bytes(path, json.dumps(document, indent=1, allow_nan=False).encode())


def read_document(path: PathLike, name: str, version: int, kind: type[T]) -> T:
    """Read a file from `write_document`, refusing another format or a newer version."""
    text = read_text(path, MAX_DOCUMENT_BYTES, holds_names=True)
    try:
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("format") != name:
            raise ValueError(f'it lacks "format": "{name}"')
        require_version(path, document.get("version"), version)
        if unknown := document.keys() - {"format", "version", *_hints(kind)}:
            raise ValueError(f"the key {min(unknown)!r} is unknown")
        return decode(kind, document)
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise GearVisionError("unreadable", f"{path} is not a whole {name} file: {error}.") from error


def require_version(source: object, found: object, known: int) -> None:
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise GearVisionError("unreadable", f"{source} needs a whole-number version, such as {known}.")
    if found > known:
        raise GearVisionError(
            "newer_version",
            f"{source} has format version {found}, and this GearVision reads up to {known}. Update GearVision.",
        )


_hints: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


def _decode(kind: Any, data: Any) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, types.UnionType):
        return None if data is None else _decode(arguments[0], data)
    if origin is Literal:
        if data not in arguments:
            raise ValueError(f"{data!r} is none of {arguments}")
        return data
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        given = _expect(data, dict)
        return kind(**{name: _decode(hint, given[name]) for name, hint in _hints(kind).items() if name in given})
    if origin is tuple:
        return tuple(_decode(arguments[0], item) for item in _expect(data, list))
    if origin is dict:
        return {key: _decode(arguments[1], item) for key, item in _expect(data, dict).items()}
    if kind is float:
        return np.nan if data is None else float(_expect(data, int | float))
    if kind in (int, str, bool):
        return _expect(data, kind)
    return np.array(_expect(data, list), dtype=float)


def _expect(data: Any, kind: Any) -> Any:
    if not isinstance(data, kind):
        raise TypeError(f"{str(data)[:40]!r} stands where {getattr(kind, '__name__', 'a number')} belongs")
    return data
