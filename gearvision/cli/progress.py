"""Progress bars, which show only on a terminal."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from tqdm import tqdm

T = TypeVar("T")


def bar(total: int, unit: str) -> Any:
    return tqdm(total=total, unit=unit, disable=None, leave=False)


def counted(items: Sequence[T], unit: str) -> Iterable[T]:
    return tqdm(items, unit=unit, disable=None, leave=False)


class TrialsBar:
    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        if done == 1:
            self._bar = bar(total, "trial")
        self._bar.update()
        if done == total:
            self._bar.close()
