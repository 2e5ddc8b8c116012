"""Two stations and their plant, on days when disks lock or fill, programs are killed, files break and clocks jump.

After every step, no gear's record in force is a pass unless its latest capture deserved one, and every capture is
stored or visibly owed. Five faults are then put back one at a time, to show that these days find each.
"""

import errno
import os
import tempfile
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from gearvision.calibration.scale import Scale
from gearvision.cameras.frames import Frame
from gearvision.inspection.whole import Setup, measure_picture
from gearvision.messages.error import GearVisionError
from gearvision.plant import sync
from gearvision.plant.server import Server
from gearvision.records.archive import Archive
from gearvision.records.database import Database
from gearvision.records.making import records_of
from gearvision.records.packing import Earlier
from gearvision.records.record import Identity
from gearvision.records.selection import Selection
from gearvision.station import auto_reports, filing, settings_file
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.station.outbox import Outbox
from gearvision.station.settings import Settings
from gearvision.station.station import Station
from gearvision.station.waiting import WaitingFolder
from gearvision.station.working_day import WorkingDay
from gearvision.vision.picture import Picture
from tests.station.test_long_days import LAX_UM, STRICT_UM, image, part
from tests.support import check_with, clock_ahead

STATIONS, ROUNDS = st.sampled_from("AB"), st.sampled_from(["AB", "BA", "A", "B"])
FAULTY_DISKS, CLOCKS = st.sampled_from(["locked", "full", "unreadable"]), st.sampled_from([-300, -86400, 0, 300])
WRONG_PASS = "A gear passes that should not."
LAX_PARTS_NAME = "2"  # which the counted serials reach


class Killed(BaseException):
    pass


@cache
def measured(is_good, limit_um, doubts):
    """Each kind of capture is measured once, which keeps a day short."""
    return measure_picture(Picture(image(is_good)[0]), Setup(part(limit_um), Scale(image(True)[1]), doubts=doubts))


def quickly(picture, setup):
    return measured(picture.pixels is image(True)[0], setup.part.limits["runout"].upper, setup.doubts)


@dataclass
class Computer:
    home: Path
    desk: Station = None
    day: WorkingDay = None
    disk: str = "sound"
    ahead_s: int = 0
    steps_to_live: int | None = None
    has_failed_its_check: bool = False
    has_damaged_settings: bool = False
    captures: dict = field(default_factory=dict)  # by record id, its gear's id; or None for one from the command line


class FaultyDay(RuleBasedStateMachine):
    def __init__(self, postgres):
        super().__init__()
        self.stack = ExitStack()
        folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        self.stack.enter_context(mock.patch.object(MeasuringProcess, "measure_together", staticmethod(quickly)))
        self.stack.enter_context(mock.patch.object(settings_file, "_PAUSE_S", 0))
        postgres.run(f"CREATE DATABASE {(name := 'day' + os.urandom(6).hex())} TEMPLATE faulty_days")
        self.plant, self.latest, self.synced, self.files = Server(postgres.url(name)), {}, set(), 0
        self.worked_at = set()
        self.stations = {name: Computer(folder / name) for name in "AB"}
        for name in "AB":
            with self.at(name) as station:
                desk = Station()
                desk.library.save(replace(part(LAX_UM), name=LAX_PARTS_NAME))
                strict = desk.library.save(part(STRICT_UM))
                desk.change(station=name, part_file=strict, count_serials=True, serial="1", report_folder=str(folder))
                desk.change(keep_images_days=0)
                desk.use_pixel_size(image(True)[1])
                self.start(station)

    def teardown(self):
        self.stack.close()

    def start(self, station):
        station.desk = Station()
        station.day = WorkingDay(station.desk)

    @contextmanager
    def at(self, name, with_faults=False):
        station = self.stations[name]
        self.worked_at.add(name)
        with ExitStack() as stack:
            stack.enter_context(mock.patch.dict(os.environ, GEARVISION_HOME=str(station.home)))
            stack.enter_context(clock_ahead(station.ahead_s))
            if with_faults:
                stack.enter_context(mock.patch.object(Database, "transaction", self.faulty_transaction(station)))
                stack.enter_context(mock.patch("os.replace", partial(self.faulty_replace, station, os.replace)))
            yield station

    def faulty_transaction(self, station):
        sound = Database.transaction

        @contextmanager
        def transaction(database, write=False):
            if station.disk == "unreadable" or (write and station.disk != "sound"):
                raise GearVisionError("storage", f"The database is {station.disk}.")
            with sound(database, write) as connection:
                yield connection
                self.may_be_killed(station, write)
            self.may_be_killed(station, write)

        return transaction

    def faulty_replace(self, station, sound, source, target):
        if station.disk == "full":
            raise OSError(errno.ENOSPC, "No space left on device")
        self.may_be_killed(station)
        sound(source, target)
        self.may_be_killed(station)

    def may_be_killed(self, station, is_a_step=True):
        if is_a_step and station.steps_to_live is not None:
            station.steps_to_live -= 1
            if station.steps_to_live < 0:
                station.steps_to_live = None
                raise Killed

    def deserves_a_pass(self, station, is_good):
        return is_good and not (station.has_failed_its_check or station.has_damaged_settings)

    def note(self, station, record_id, gear_id, is_good):
        station.captures[record_id] = gear_id
        self.latest[gear_id] = record_id, self.deserves_a_pass(station, is_good)

    def press(self, name, is_good, order_of):
        with self.at(name, with_faults=True) as station:
            order = order_of(station.day)
            while order:
                outcome = station.day.carry_out(order, Frame(Picture(image(is_good)[0])))
                station.day.finish(order, outcome)
                for record in outcome.records:
                    self.note(station, record.id, record.identity.gear_id, is_good)
                    assert record.result.verdict != "pass" or self.deserves_a_pass(station, is_good), WRONG_PASS
                order = station.day.answer(is_same_gear=True)

    @rule(name=STATIONS, is_good=st.booleans())
    def capture(self, name, is_good):
        self.press(name, is_good, lambda day: day.next_capture())

    @rule(name=STATIONS, goods=st.lists(st.booleans(), min_size=1, max_size=2))
    def retest(self, name, goods):
        for is_good in goods:
            self.press(name, is_good, lambda day: day.retest() or day.next_capture())

    @rule(name=STATIONS, disk=FAULTY_DISKS, is_good=st.booleans())
    def retest_once_the_disk_is_mended(self, name, disk, is_good):
        self.disk_becomes(name, disk)
        self.capture(name, not is_good)
        self.disk_becomes(name, "sound")
        self.retest(name, [is_good])

    @rule(names=ROUNDS, is_good=st.booleans(), ahead_s=CLOCKS, senders=ROUNDS)
    def gear_7_goes_round(self, names, is_good, ahead_s, senders):
        self.clock_jumps(names[-1], ahead_s)
        for name in names:
            self.press(name, is_good == (name == names[-1]), lambda day: day.scan("7") or day.next_capture())
        self.send(senders)

    @rule(name=STATIONS, is_good=st.booleans(), steps=st.integers(0, 9))
    def be_killed_while_capturing(self, name, is_good, steps):
        station = self.stations[name]
        if station.desk.outbox.waiting.only_in_memory:  # closing warns that these would be lost
            return
        station.steps_to_live = steps
        with suppress(Killed):
            self.capture(name, is_good)
        station.steps_to_live = None
        if station.desk.outbox.waiting.only_in_memory and station.disk == "full":
            return
        with self.at(name):
            self.start(station)
            # What reached the disk is a capture, though nobody saw its verdict.
            for record_id, gear_id in (self.stored(station) | self.owed(station)).items():
                if record_id not in station.captures:
                    self.note(station, record_id, gear_id, is_good)

    @rule(name=STATIONS, goods=st.sampled_from([(False, True), (True,), (False,)]))
    def store_files_under_one_serial(self, name, goods):
        """As the command line does, beside the window. Each file shows another gear."""
        with self.at(name) as station, suppress(GearVisionError):
            desk, self.files = Station(), self.files + 1
            filing.require_one_gear_a_serial(f"F{self.files}", len(goods), are_one_gear=False)
            setup, is_bad = desk.checked(desk.setup())[0], False
            for is_good in goods:
                (path := station.home / "gear.png").write_bytes(os.urandom(8))
                measurement = quickly(Picture(image(is_good)[0]), setup)
                records = records_of(measurement, None, setup, Identity(serial=f"F{self.files}"))
                (record,), is_bad = filing.keep_unattended(desk, records, [path]).records, is_bad or not is_good
                self.note(station, record.id, record.identity.gear_id, not is_bad)
                station.captures[record.id] = None  # the command line owes no report

    @rule(name=STATIONS, disk=FAULTY_DISKS | st.just("sound"))
    def disk_becomes(self, name, disk):
        self.stations[name].disk = disk

    @rule(name=STATIONS)
    def save_now(self, name):
        self.stations[name].disk = "sound"
        with self.at(name) as station:
            assert station.desk.outbox.store_waiting() == ""

    @rule(name=STATIONS, ahead_s=CLOCKS)
    def clock_jumps(self, name, ahead_s):
        self.stations[name].ahead_s = ahead_s

    @rule(name=STATIONS, verdict=st.sampled_from(["pass", "pass", "fail"]))
    def check(self, name, verdict):
        # On a full disk only the window knows of it, and the command line could store nothing then either.
        with self.at(name, with_faults=self.stations[name].disk != "full") as station:
            station.desk.outbox.keep_check(replace(check_with(verdict), scale_id=station.desk.scale.id))
            station.has_failed_its_check = verdict == "fail"

    @rule(name=STATIONS)
    def settings_are_damaged_overnight(self, name):
        with self.at(name) as station:
            station.desk.outbox.waiting.write_out()
            (station.home / "settings.json").write_text("{")
            station.has_damaged_settings = True
            self.start(station)

    @rule(name=STATIONS)
    def someone_looks_at_the_settings(self, name):
        with self.at(name) as station:
            station.desk.accept_settings()
            station.has_damaged_settings = False

    @rule(names=ROUNDS)
    def send(self, names):
        for name in names:
            with self.at(name) as station:
                sync.sync(station.desk.store(), self.plant)
                self.synced |= self.stored(station).keys()
        self.no_wrong_pass(Archive(self.plant), self.synced)

    def stored(self, station):
        return {each.id: each.gear_id for each in station.desk.store().find(Selection())}

    def owed(self, station):
        folder = station.desk.outbox.waiting
        waiting = (rows.record for name in folder.names() for rows in folder.read(name).rows)
        return {row["id"]: row["gear_id"] for row in waiting}

    def no_wrong_pass(self, archive, record_ids):
        """Of the gears whose latest capture is among these records. Any other is owed, or at the other station."""
        in_force = {each.gear_id: each.verdict for each in archive.find(Selection(in_force=True))}
        for gear_id, (record_id, deserves_a_pass) in self.latest.items():
            if record_id in record_ids:
                assert deserves_a_pass or in_force[gear_id] != "pass", WRONG_PASS

    @invariant()
    def nothing_is_lost_and_no_wrong_pass_is_in_force(self):
        for name in sorted(self.worked_at):
            with self.at(name) as station:
                stored, owed = self.stored(station), self.owed(station)
                assert station.captures.keys() <= stored.keys() | owed.keys()
                self.no_wrong_pass(station.desk.store(), stored)
                from_the_window = {record_id for record_id in stored if station.captures.get(record_id)}
                assert from_the_window <= {*auto_reports.owed(), *owed}
        self.worked_at = set()


@pytest.fixture(scope="module")
def live_through(postgres):
    postgres.run("CREATE DATABASE faulty_days")
    with Server(postgres.url("faulty_days")).transaction(write=True):
        pass

    def days(count):
        limits = settings(
            max_examples=count, stateful_step_count=30, phases=[Phase.generate], report_multiple_bugs=False
        )
        run_state_machine_as_test(lambda: FaultyDay(postgres), settings=limits)

    return days


def test_no_fault_of_the_day_leaves_a_wrong_pass_or_loses_a_capture(live_through):
    live_through(15)


def rescued_results_come_last(monkeypatch):
    names = WaitingFolder.names
    monkeypatch.setattr(WaitingFolder, "names", lambda folder: names(folder)[::-1])
    monkeypatch.setattr(Outbox, "earlier", lambda _: Earlier(10**9, ()))


def clocks_order_the_stations(monkeypatch):
    monkeypatch.setattr(sync, "placed", lambda rows, *_: rows)


def damaged_settings_are_passed_over(monkeypatch):
    load = settings_file.SettingsFile._load
    monkeypatch.setattr(settings_file.SettingsFile, "_load", lambda file: (load(file)[0] or Settings(), ""))


def a_counted_serial_chooses_a_part(monkeypatch):
    next_capture = WorkingDay.next_capture
    monkeypatch.setattr(
        WorkingDay, "next_capture", lambda day: (day.scan(day._desk.settings.serial), next_capture(day))[1]
    )


def several_files_share_a_serial(monkeypatch):
    monkeypatch.setattr(filing, "require_one_gear_a_serial", lambda *_, **__: None)


@pytest.mark.parametrize(
    "put_back",
    [
        rescued_results_come_last,
        clocks_order_the_stations,
        damaged_settings_are_passed_over,
        a_counted_serial_chooses_a_part,
        several_files_share_a_serial,
    ],
)
def test_these_days_find_a_fault_that_is_put_back(live_through, monkeypatch, put_back):
    put_back(monkeypatch)
    with pytest.raises(AssertionError, match=WRONG_PASS):
        live_through(40)
