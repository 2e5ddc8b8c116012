"""Noting what differs in the settings, the parts and the calibration, until the records can take it."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from gearvision.base.clock import now
from gearvision.calibration.record import Calibration
from gearvision.messages.error import GearVisionError
from gearvision.records.changes import CALIBRATION, PART, SETTINGS, calibration_state, flattened
from gearvision.records.store import Store
from gearvision.records.traceability import FIELDS
from gearvision.station.settings import Settings
from gearvision.station.snapshot import Snapshot

# What changes in the course of a day's work is in the records themselves, and would drown the log.
_NOT_LOGGED = (
    *FIELDS,
    "count_serials",
    "count_cavities",
    "part_file",
    "shift_started",
    "export_folder",
    "language",
    "theme",
    "sound",
)
_SHOWN_OF_HASH = 6  # characters: enough to see that the PIN changed, and no help in guessing it


class ChangeLog:
    def __init__(self, store: Callable[[], Store]) -> None:
        self._store = store
        self._subjects: dict[str, Any] = {}
        self._noted: dict[str, dict[str, str]] = {}
        self._unwritten: deque[tuple[str, dict[str, str], str, str, str]] = deque()
        self._writing = threading.Lock()

    def note_snapshot(self, snapshot: Snapshot) -> None:
        """Note the station's own files, under the operator's name as it is now. A retired part has no values."""
        settings = snapshot.settings
        subjects: dict[str, Any] = dict.fromkeys(self._subjects)
        subjects |= {SETTINGS: settings, CALIBRATION: snapshot.scale.calibration}
        subjects |= {PART + name: part for name, part in snapshot.library.parts.items()}
        for subject, value in subjects.items():
            if value is not self._subjects.get(subject):
                self.note(subject, value, settings.station, settings.operator)
        self._subjects = subjects

    def note(self, subject: str, value: Any, station: str, operator: str) -> None:
        values = _as_text(value)
        if values != self._noted.get(subject):
            self._noted[subject] = values
            self._unwritten.append((subject, values, station, operator, now()))

    def write(self) -> None:
        """What cannot be written now waits. The operator is told when a result cannot be stored either."""
        with self._writing, suppress(GearVisionError):
            while self._unwritten:
                self._store().log_state(*self._unwritten[0])
                self._unwritten.popleft()


def _as_text(value: Any) -> dict[str, str]:
    if isinstance(value, Calibration):
        return calibration_state(value)
    values = flattened(value)
    if isinstance(value, Settings):
        values = {key: text for key, text in values.items() if key not in _NOT_LOGGED}
        values["pin_hash"] = value.pin_hash[-_SHOWN_OF_HASH:]
    return values
