"""Typed results to strict JSON and back. Field names are the keys, so each format is stated once."""

import dataclasses
import json
import math
from collections.abc import Collection
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from gearvision.base.arrays import Array
from gearvision.base.files import PathLike, write_bytes
from gearvision.base.limits import MAX_DOCUMENT_BYTES
from gearvision.base.text import read_text
from gearvision.messages.errors import input_errors
from gearvision.messages.text import Text, say

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

T = TypeVar("T")
Document = TypeVar("Document", bound="DataclassInstance")


def encode(value: Any, digits: int | None = None, skip: Collection[str] = ()) -> Any:
    """Plain lists and dictionaries, with None for NaN, floats rounded to `digits`, and no field named in `skip`.

    A field that is kept out of its class's repr is kept out of this too.
    """
    if isinstance(value, float | np.floating):
        if not math.isfinite(value):
            return None
        return float(value) if digits is None else round(float(value), digits) + 0.0
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name not in skip and field.repr]
        return {name: encode(getattr(value, name), digits, skip) for name in names}
    if isinstance(value, np.ndarray):
        rounded = value if digits is None else np.round(value.astype(float), digits) + 0.0
        is_finite = np.isfinite(value)
        return (rounded if is_finite.all() else np.where(is_finite, rounded.astype(object), np.array(None))).tolist()
    if isinstance(value, dict):
        return {key: encode(item, digits, skip) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [encode(item, digits, skip) for item in value]
    return _plain(value)


def decode(kind: type[T], data: Any) -> T:
    """The typed value that `encode` made. Raises ValueError, which names the key, for data of another shape."""
    import msgspec  # only what reads a file pays for loading it

    return msgspec.convert(data, kind, dec_hook=_as_array)


def dumps(data: Any) -> str:
    """One line of strict JSON, in ASCII so that no console or pipe can garble it."""
    return json.dumps(data, allow_nan=False)


def write_document(path: PathLike, name: str, version: int, value: Any) -> None:
    """Write a versioned JSON file atomically."""
    document = {"format": name, "version": version, **encode(value)}
    write_bytes(path, json.dumps(document, indent=1, allow_nan=False).encode())


def read_document(path: PathLike, name: str, version: int, kind: type[Document]) -> Document:
    """Read a file from `write_document`, refusing another format or a newer version."""
    text = read_text(path, MAX_DOCUMENT_BYTES, holds_names=True)
    try:
        document = json.loads(text)
        if not isinstance(document, dict) or document.get("format") != name:
            raise ValueError(say('it lacks "format": "{name}"', name=name))
        require_version(path, document.get("version"), version)
        if unknown := document.keys() - {"format", "version", *(field.name for field in dataclasses.fields(kind))}:
            raise ValueError(say("the key {key!r} is unknown", key=min(unknown)))
        return decode(kind, document)
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise input_errors.DOCUMENT_NOT_WHOLE(path=path, name=name, error=error) from error


def require_version(source: object, found: object, known: int) -> None:
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise input_errors.NO_VERSION(source=source, known=known)
    if found > known:
        raise input_errors.NEWER_FORMAT(source=source, found=found, known=known)


def _as_array(_: Any, data: Any) -> Array:
    """Arrays are the only type in a document that msgspec does not know. Their null is NaN."""
    if not isinstance(data, list):
        raise TypeError("Expected `array`")
    return np.array(data, dtype=float)


def pack(value: Any) -> bytes:
    """A typed value as MessagePack, with its arrays exact."""
    import msgspec

    return msgspec.msgpack.encode(value, enc_hook=_packable)


def unpack(kind: type[T], packed: bytes) -> T:
    """Raises ValueError if the bytes are not what `pack` made of such a value."""
    import msgspec

    return msgspec.msgpack.decode(packed, type=kind, dec_hook=_unpacked_array)


def _packable(value: Array | np.generic | Text) -> Any:
    return (value.dtype.str, value.shape, value.tobytes()) if isinstance(value, np.ndarray) else _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, Text):
        return value.english
    return value.item() if isinstance(value, np.generic) else value


def _unpacked_array(_: Any, data: Any) -> Array:
    dtype, shape, content = data
    return np.frombuffer(content, dtype).reshape(shape).copy()
