"""All that is still to be stored or reported: results, daily checks, images and reports."""

import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path

from gearvision.base.files import safe_name, write_bytes
from gearvision.messages.error import ErrorCode, GearVisionError
from gearvision.messages.errors import station_errors
from gearvision.records import packing
from gearvision.records.checks import Check
from gearvision.records.home import data_folder
from gearvision.records.packing import Earlier
from gearvision.records.record import Record
from gearvision.records.selection import Listing
from gearvision.records.store import Store
from gearvision.reports.exports.export import export
from gearvision.station.request import Outcome
from gearvision.station.settings import Settings
from gearvision.station.waiting import Waiting, WaitingFolder

_REFUSALS = (ErrorCode.BAD_VALUE, ErrorCode.NO_RECORD)  # of a record itself, which no second try would mend


_BEHIND_A_FAULT_S = 2.0  # a try that has failed before may wait long for a lock again, and no verdict waits for that


class Outbox:
    """Its methods may wait for a lock on the records, so the window never calls them on its own thread.

    `complain` gets the faults that do not stop the work, and `on_change` is called when something was stored or began
    to wait. `fault` is why the last try left something waiting.
    """

    def __init__(
        self,
        settings: Callable[[], Settings],
        complain: Callable[[GearVisionError], None],
        on_change: Callable[[], None],
    ) -> None:
        self._settings, self._complain, self._on_change = settings, complain, on_change
        self.waiting = WaitingFolder(data_folder() / "records owed")
        self._reports_folder = data_folder() / "reports owed"  # with an empty file for each record
        self._own_records: dict[str, Sequence[Record]] = {}
        self._store: Store | None = None
        self.fault = ""
        self._opening, self._adding, self._storing, self._imaging = (threading.RLock() for _ in range(4))
        self._unstored_images: deque[Record] = deque()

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

    def keep(self, records: Sequence[Record], with_reports: bool = True, follows: Earlier | None = None) -> Outcome:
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
        with self._adding:
            self._own_records[self.waiting.add(Waiting(id=records[0].id, rows=rows, reports=reports))] = records
        fault = self.store_waiting(refusing=records[0].id)
        self._on_change()
        if not fault:
            with suppress(GearVisionError):  # they are stored, even if the records cannot be read just now
                return Outcome(records=self.store().with_histories(records))
        return Outcome(records=records, not_stored=fault)

    def keep_now(self, record: Record, with_reports: bool) -> Outcome:
        """Store a record, or raise why that cannot be done and leave nothing waiting."""
        with self._storing:
            outcome = self.keep([record], with_reports)
            for name, records in list(self._own_records.items()):
                if records[0].id == record.id:
                    self.waiting.remove(name)
                    del self._own_records[name]
                    self._on_change()
                    raise GearVisionError(ErrorCode.STORAGE, outcome.not_stored)
        return outcome

    def keep_check(self, check: Check) -> str:
        """It is in force at once. Returns why it still waits, if it is."""
        with self._adding:
            self.waiting.add(Waiting(id=check.id, check=check))
        return self.store_waiting()

    def store_waiting(self, refusing: str = "") -> str:
        """Oldest first, and never one past another. Returns the fault that stopped it, if any did.

        A record that the database refuses is dropped. That is raised if its id is `refusing`, and else complained of.
        """
        if not self._storing.acquire(timeout=_BEHIND_A_FAULT_S if self.fault else -1):
            return self.fault
        before = self.waiting.names(), self.fault
        try:
            for name in before[0]:
                self._store_one(name, refusing)
            self.fault = ""
            self.waiting.keep_room()
        except GearVisionError as error:
            if error.code in _REFUSALS:
                self.fault = ""
                raise
            with self._adding:
                self.waiting.write_out()
            self.fault = error.message
        finally:
            self._storing.release()
        if before != (self.waiting.names(), self.fault):
            self._on_change()
        return self.fault

    def last_check(self, scale_id: str) -> Check | None:
        """The check in force, whether it is stored or waits. Raises if that cannot be known."""
        waiting = [each.check for each in self.waiting.unstored() if each.check and each.check.scale_id == scale_id]
        stored = self.store().last_check(scale_id)
        return next((check for check in reversed(waiting) if check.verdict != "undecided"), stored)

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

    def holds_result_of(self, source_hash: str) -> bool:
        return any(rows.record["source_hash"] == source_hash for each in self.waiting.unstored() for rows in each.rows)

    def keep_images(self) -> None:
        """Store the images that `keep` has left, and return only when they are on the disk."""
        with self._imaging:
            records = [self._unstored_images.popleft() for _ in range(len(self._unstored_images))]
            try:
                if records:
                    self.store().add_images(records)
            except GearVisionError as error:
                self._complain(station_errors.IMAGE_NOT_STORED(message=error.message))

    def load(self, record_id: str) -> Record:
        """With its image, even if it was kept a moment ago."""
        self.keep_images()
        return self.store().load(record_id)

    def waiting_reports(self) -> list[str]:
        """List the ids of the records whose PDF and CSV are not saved yet."""
        return sorted(path.name for path in self._reports_folder.glob("[!.]*"))

    def save_reports(self) -> None:
        """Try every waiting report, and then raise the first failure. With no folder set, they go on waiting."""
        settings, faults = self._settings(), []
        folder = Path(settings.report_folder)
        for record_id in self.waiting_reports() if settings.report_folder else ():
            if not folder.is_dir():  # a share that is not mounted must not be made anew as a local folder
                raise station_errors.NO_REPORT_FOLDER(folder=folder)
            try:
                record = self.load(record_id)
                for kind, suffix in ((settings.report_kind, ".pdf"), ("csv", ".csv")):
                    export([record], kind, folder / (safe_name(record.label) + suffix), settings.style)
                (self._reports_folder / record_id).unlink(missing_ok=True)
            except GearVisionError as error:
                faults.append(error)
        if faults:
            raise faults[0]

    def prune(self) -> None:
        if days := self._settings().keep_images_days:
            self.store().drop_images(days)

    def _store_one(self, name: str, refusing: str) -> None:
        if (entry := self.waiting.read(name)) is None:
            return
        try:
            if entry.check:
                self.store().add_check(entry.check)
            else:
                self.store().add_rows(entry.rows)
        except GearVisionError as error:
            if error.code not in _REFUSALS:
                raise
            self.waiting.remove(name)
            self._own_records.pop(name, None)
            if entry.id == refusing:
                raise
            self._complain(error)
            return
        with self._adding:
            own = self._own_records.pop(name, ())
        if self._settings().keep_images_days != 0:
            self._unstored_images.extend(record for record in own if record.crop)
        try:
            for record_id in entry.reports:
                write_bytes(self._reports_folder / record_id, b"")
        except GearVisionError as error:
            self._complain(error)
        self.waiting.remove(name)
