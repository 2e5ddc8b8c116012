"""Progress bars, which show only on a terminal."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from tqdm import tqdm

T = TypeVar("T")


def bar(total: int) -> Any:
    return tqdm(total=total, unit="", disable=None, leave=False)


def counted(items: Sequence[T]) -> Iterable[T]:
    return tqdm(items, unit="", disable=None, leave=False)


class TrialsBar:
    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        if done == 1:
            self._bar = bar(total)
        self._bar.update()
        if done == total:
            self._bar.close()
