"""All that a station writes into its records, or still owes them: results, checks, images and the change log."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace

from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.records import packing
from gearvision.records.checks import Check
from gearvision.records.home import data_folder
from gearvision.records.packing import Earlier
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.records.store import Store
from gearvision.station import auto_reports
from gearvision.station.settings import Settings
from gearvision.station.waiting import Waiting, WaitingFolder

_REFUSALS = (ErrorCode.BAD_VALUE, ErrorCode.NO_RECORD)  # of a record itself, which no second try would mend


@dataclass(frozen=True)
class Kept:
    """Records with their histories; or without, and the `fault` for which they are still owed."""

    records: list[Record]
    fault: str = ""


class Outbox:
    """Its methods may wait for a lock on the records, so the window calls them from its jobs.

    `complain` gets the faults that do not stop the work, and `on_change` is called when records were stored or owed.
    `fault` is why the last try left something owed.
    """

    def __init__(
        self,
        settings: Callable[[], Settings],
        complain: Callable[[GearVisionError], None],
        on_change: Callable[[], None],
    ) -> None:
        self._settings, self._complain, self._on_change = settings, complain, on_change
        self.waiting = WaitingFolder(data_folder() / "records owed")
        self._own_records: dict[str, Sequence[Record]] = {}
        self._store: Store | None = None
        self.fault = ""
        self._opening, self._storing, self._logging, self._imaging = (threading.RLock() for _ in range(4))
        self._images_owed: deque[Record] = deque()
        self._unlogged: deque[tuple[str, dict[str, str], str, str, str]] = deque()

    def store(self) -> Store:
        with self._opening:
            self._store = self._store or Store()
            return self._store

    @property
    def waiting_records(self) -> list[Record]:
        """Those of this program's own that are not stored yet."""
        return [record for records in list(self._own_records.values()) for record in records]

    def earlier(self) -> Earlier | None:
        """What a capture that is taken now follows. None if the records cannot be read."""
        try:
            # These are read first, so that one which is stored in between is not missed.
            waiting_ids = tuple(rows.record["id"] for each in self.waiting.unstored() for rows in each.rows)
            return Earlier(self.store().last_number(), waiting_ids)
        except GearVisionError:
            return None

    def keep(self, records: Sequence[Record], with_reports: bool = True, follows: Earlier | None = None) -> Kept:
        """Store records behind what was `earlier` at their capture, or else behind all that there is now.

        An image takes longer to pack than to measure, and no result depends on it once the edges are stored. So the
        verdict does not wait for it: `keep_images` must follow.
        """
        follows = follows or self.earlier()
        if follows:
            follows = replace(follows, waiting_ids=(*follows.waiting_ids, *(record.id for record in records)))
        self.keep_images()  # a plant is sent them in the order of their records
        wants_reports = with_reports and self._settings().report_folder
        reports = tuple(record.id for record in records if wants_reports and not record.identity.study)
        rows = tuple(replace(packing.rows_of(each, False), follows=follows) for each in records)
        with self._storing:
            self._own_records[self.waiting.add(Waiting(id=records[0].id, rows=rows, reports=reports))] = records
            fault = self.store_waiting(refusing=records[0].id)
        if not fault:
            with suppress(GearVisionError):  # they are stored, even if the records cannot be read just now
                return Kept(self.store().with_histories(records))
        return Kept(list(records), fault)

    def keep_check(self, check: Check) -> str:
        """It is in force at once. Returns why it is still owed, if it is."""
        with self._storing:
            self.waiting.add(Waiting(id=check.id, check=check))
        return self.store_waiting()

    def store_waiting(self, refusing: str = "") -> str:
        """Oldest first, and never one past another. Returns the fault that stopped it, if any did.

        A record that the database refuses is dropped. That is raised if its id is `refusing`, and else complained of.
        """
        with self._storing:
            names = self.waiting.names()
            try:
                for name in names:
                    self._store_one(name, refusing)
                self.fault = ""
            except GearVisionError as error:
                if error.code in _REFUSALS:
                    self.fault = ""
                    raise
                self.waiting.write_out()
                self.fault = error.message
                return self.fault
            finally:
                if names:
                    self._on_change()
        self.write_log()
        return ""

    def last_check(self, scale_id: str) -> Check | None:
        """The check in force, whether it is stored or owed. Raises if that cannot be known."""
        owed = [each.check for each in self.waiting.unstored() if each.check and each.check.scale_id == scale_id]
        stored = self.store().last_check(scale_id)
        return next((check for check in reversed(owed) if check.verdict != "undecided"), stored)

    def last_with_serial(self, part: str, serial: str, batch: str | None = None) -> Listing | None:
        """Of the part's gear with that serial, in that batch or any. What cannot be read stops no measurement."""
        with suppress(GearVisionError):
            for row in reversed([rows.record for each in self.waiting.unstored() for rows in each.rows]):
                is_named = serial and row["serial"] in (serial, f"{serial}/1") and batch in (None, row["batch"])
                if is_named and row["part"] == part and not row["study"]:
                    unknown = {"void_reason": None, "superseded": False, "attempt": 1, "disputed": False}
                    return Listing(**{field.name: (unknown | row)[field.name] for field in fields(Listing)})
            return self.store().last_with_serial(part, serial, batch)
        return None

    def owes_result_of(self, source_hash: str) -> bool:
        return any(rows.record["source_hash"] == source_hash for each in self.waiting.unstored() for rows in each.rows)

    def keep_images(self) -> None:
        """Store the images that `keep` has left, and return only when they are on the disk."""
        with self._imaging:
            owed = [self._images_owed.popleft() for _ in range(len(self._images_owed))]
            try:
                if owed:
                    self.store().add_images(owed)
            except GearVisionError as error:
                self._complain(station_errors.IMAGE_NOT_STORED(message=error.message))

    def load(self, record_id: str) -> Record:
        """With its image, even if it was kept a moment ago."""
        self.keep_images()
        return self.store().load(record_id)

    def save_reports(self) -> None:
        """Those that are owed. Raises the first failure, and they stay owed."""
        auto_reports.save_owed(self.load, self._settings())

    def prune(self) -> None:
        if days := self._settings().keep_images_days:
            self.store().drop_images(days)

    def note_state(self, subject: str, values: dict[str, str], station: str, operator: str, when: str) -> None:
        """For the change log. It is written with the next record, or by `write_log`."""
        self._unlogged.append((subject, values, station, operator, when))

    def write_log(self) -> None:
        """What cannot be written now waits for the next record, whose own failure is what the operator is told of."""
        with self._logging, suppress(GearVisionError):
            while self._unlogged:
                self.store().log_state(*self._unlogged[0])
                self._unlogged.popleft()

    def _store_one(self, name: str, refusing: str) -> None:
        if (owed := self.waiting.read(name)) is None:
            return
        try:
            if owed.check:
                self.store().add_check(owed.check)
            else:
                self.store().add_rows(owed.rows)
        except GearVisionError as error:
            if error.code not in _REFUSALS:
                raise
            self.waiting.remove(name)
            self._own_records.pop(name, None)
            if owed.id == refusing:
                raise
            self._complain(error)
            return
        own = self._own_records.pop(name, ())
        if self._settings().keep_images_days != 0:
            self._images_owed.extend(record for record in own if record.crop)
        try:
            auto_reports.owe(owed.reports)
        except GearVisionError as error:
            self._complain(error)
        self.waiting.remove(name)
