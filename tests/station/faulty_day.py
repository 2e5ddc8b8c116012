"""A model of a day at two stations and their plant. Each station runs a window and `serve` on one folder.

Disks lock and fill, programs are killed, files are edited behind their backs, cameras freeze, clocks jump and stations
are restored. The model reads the files itself, with none of the station's code, to know whether a gear may pass.
"""

import json
import os
import shutil
import sqlite3
import tempfile
import tomllib
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import count
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from gearvision.cameras.camera import Device
from gearvision.cameras.frames import Frame
from gearvision.cameras.stage_watch import glance, when_last_lit
from gearvision.inspection.whole import measure_picture
from gearvision.line import answers
from gearvision.line.line import Line
from gearvision.messages.error import GearVisionError
from gearvision.plant import sync
from gearvision.plant.server import Server
from gearvision.records.archive import Archive
from gearvision.records.database import Database
from gearvision.records.record import Identity
from gearvision.records.selection import Selection
from gearvision.simulation import bench
from gearvision.simulation.optics import Optics
from gearvision.station import backup, identity, settings_file
from gearvision.station.measuring_process import MeasuringProcess
from gearvision.station.request import Request
from gearvision.station.sources import OneFrame
from gearvision.station.station import Station
from gearvision.vision.picture import Picture
from tests.station.test_long_days import LAX_UM, STRICT_UM, image, part
from tests.support import check_with, clock_ahead

STATIONS, ROUNDS = st.sampled_from("AB"), st.sampled_from(["AB", "BA", "A", "B"])
FAULTY_DISKS, CLOCKS = st.sampled_from(["locked", "unreadable"]), st.sampled_from([-300, -86400, 0, 300])
PROGRAMS, GOOD_OR_BAD = st.sampled_from(["window", "serve"]), st.booleans()
WRONG_PASS = "A gear passes that should not."
NO_PASS = "A gear that should pass does not."
LOST = "A capture or its report is neither stored nor waiting."
CHOICE_UNDONE = "The part that was chosen last is not the one in the settings."
PINION, LAX_PART = "pinion", "2"  # the counted serials reach the second name
VALID, EXPIRED = "2999-01-01T00:00:00+00:00", "2026-01-02T00:00:00+00:00"
_measured = {}


class Killed(BaseException):
    pass


@cache
def picture(is_good):
    return Picture(image(is_good)[0], simulated=True)


def quickly(seen, setup):
    """Each kind of capture is measured once, which keeps a day short."""
    key = seen is picture(True), repr(setup.part), setup.scale.calibration.expires, tuple(d.code for d in setup.doubts)
    if key not in _measured:
        _measured[key] = measure_picture(seen, setup)
    return _measured[key]


def laid_down(is_good, seconds):
    """The camera saw the stage empty just before."""
    view = glance(picture(is_good).pixels)
    return Frame(picture(is_good), lit_at=when_last_lit(np.full(view.shape, seconds - 0.5), view, seconds))


class Camera:
    """Every gear is laid into the same nest. When the camera is frozen, it shows the last one for ever."""

    device, fault, camera, controls = Device("Nest"), "", None, None

    def __init__(self):
        self.frame, self.is_frozen, self.captures = laid_down(True, 1), False, 0

    def lay(self, is_good):
        if not self.is_frozen:
            self.frame = laid_down(is_good, self.frame.lit_at.max() + 1)

    def capture(self, frames):
        self.captures += 1
        (taken := Future()).set_result(self.frame)
        return taken

    def close(self):
        pass


@dataclass
class Computer:
    home: Path
    window: Station = None
    serve: Station = None
    line: Line = None
    camera: Camera = field(default_factory=Camera)
    disk: str = "sound"
    ahead_s: int = 0
    steps_to_live: int | None = None
    has_failed_its_check: bool = False
    chosen: str = PINION
    captures: dict = field(default_factory=dict)  # by record id, whether it gets a report
    last_gear: object = None  # the one that the window would retest

    @property
    def pinion_file(self):
        return self.home / "parts" / f"{PINION}.toml"

    @property
    def calibration_file(self):
        return next((self.home / "calibrations").glob("*.json"))

    def saved_settings(self):
        with suppress(ValueError, OSError):
            return json.loads((self.home / "settings.json").read_text("utf-8"))

    def may_pass(self, is_good, code=""):
        """Work it out from the files as they are now."""
        try:
            documents = [tomllib.loads(path.read_text("utf-8")) for path in (self.home / "parts").glob("*.toml")]
        except tomllib.TOMLDecodeError:  # only the pinion's file is ever damaged
            documents = [tomllib.loads((self.home / "parts" / f"{LAX_PART}.toml").read_text("utf-8"))]
        limits_um = [each["limits"]["runout"] for each in documents if each["name"] == (code or self.chosen)]
        is_calibrated = json.loads(self.calibration_file.read_text("utf-8"))["expires"] == VALID
        is_ready = self.saved_settings() and is_calibrated and len(limits_um) == 1 and not self.has_failed_its_check
        return bool(is_ready and (is_good or limits_um == [LAX_UM]))


class FaultyDay(RuleBasedStateMachine):
    def __init__(self, postgres, small_disk):
        super().__init__()
        self.stack, self.small_disk = ExitStack(), small_disk
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory(dir=small_disk and small_disk.folder)))
        self.stack.enter_context(mock.patch.object(MeasuringProcess, "measure_together", staticmethod(quickly)))
        self.stack.enter_context(mock.patch.object(settings_file, "_PAUSE_S", 0))
        postgres.run(f"CREATE DATABASE {(name := 'day' + os.urandom(6).hex())} TEMPLATE faulty_days")
        self.plant, self.numbers = Server(postgres.url(name)), count(1)
        self.latest = {}  # by real gear, its last capture's record and whether that may be a pass
        self.synced, self.worked_at = set(), set()
        self.computers = {name: Computer(self.folder / name) for name in "AB"}
        for name in "AB":
            with self.at(name) as computer:
                self.start(computer)
                window = computer.window
                window.library.save(replace(part(LAX_UM), name=LAX_PART))
                window.change(part_file=window.library.save(part(STRICT_UM)), count_serials=True, serial="1")
                window.change(station=name, report_folder=str(self.folder), keep_images_days=0)
                optics = Optics(size=picture(True).size, pixel_size_um=image(True)[1])
                with mock.patch.object(computer.camera, "device", None):
                    window.use_calibration(bench.true_calibration(optics))
                window.catch_up()

    def teardown(self):
        self.stack.close()

    def start(self, computer):
        """Start both programs. Any that ran before were killed."""
        self.kill(computer)
        computer.window, computer.serve, computer.last_gear = Station(), Station(), None
        computer.window.camera = computer.serve.camera = computer.camera
        computer.line = Line(computer.serve, lambda request: None)

    def kill(self, computer):
        for program in filter(None, (computer.window, computer.serve)):
            program._in_use.close()

    @contextmanager
    def at(self, name, with_faults=False):
        computer = self.computers[name]
        self.worked_at.add(name)
        with ExitStack() as stack:
            stack.enter_context(mock.patch.dict(os.environ, GEARVISION_HOME=str(computer.home)))
            stack.enter_context(clock_ahead(computer.ahead_s))
            if with_faults:
                stack.enter_context(mock.patch.object(Database, "transaction", self.faulty_transaction(computer)))
                stack.enter_context(mock.patch("os.replace", partial(self.mortal_replace, computer, os.replace)))
            yield computer

    def faulty_transaction(self, computer):
        sound = Database.transaction

        @contextmanager
        def transaction(database, write=False):
            if computer.disk == "unreadable" or (write and computer.disk == "locked"):
                raise GearVisionError("storage", f"The database is {computer.disk}.")
            with sound(database, write) as connection:
                yield connection
                self.may_be_killed(computer, write)
            self.may_be_killed(computer, write)

        return transaction

    def mortal_replace(self, computer, sound, source, target):
        self.may_be_killed(computer)
        sound(source, target)
        self.may_be_killed(computer)

    def may_be_killed(self, computer, is_a_step=True):
        if is_a_step and computer.steps_to_live is not None:
            computer.steps_to_live -= 1
            if computer.steps_to_live < 0:
                computer.steps_to_live = None
                raise Killed

    # Asking for a measurement

    def note(self, computer, outcome, gear, may_pass, gets_a_report=True):
        verdicts = [record.result.verdict for record in outcome.records] if outcome else []
        assert may_pass or not {"pass", None} & set(verdicts), WRONG_PASS
        if may_pass and computer.disk == "sound" and not computer.camera.is_frozen:
            assert verdicts == ["pass"], NO_PASS
        for record in outcome.records if outcome else ():
            computer.captures[record.id] = gets_a_report
            self.latest[gear] = record.id, may_pass

    def press(self, name, is_good, serial="", is_retest=False):
        """The operator answers each question truly, but never overrules one about the stage."""
        with self.at(name, with_faults=True) as computer:
            window, gear = computer.window, (computer.chosen, serial) if serial else object()
            window.refresh()
            request = window.next_gear(serial=serial) if serial else window.next_gear()
            if is_retest and window.last_gear.record:
                its = identity.retest_of(window.last_gear.record.identity, request.identity)
                request, gear = replace(request, identity=its), computer.last_gear
            computer.camera.lay(is_good)
            may_pass = computer.may_pass(is_good)
            outcome = window.inspect(request)
            if (question := outcome.question) and not question.is_about_the_stage:
                outcome = window.inspect(question.if_same_gear if serial else question.if_another_gear)
            computer.last_gear = gear if outcome.records else computer.last_gear
            self.note(computer, outcome, gear, may_pass)

    def request(self, name, is_good, serial="", code=""):
        with self.at(name, with_faults=True) as computer:
            computer.camera.lay(is_good)
            captures, may_pass = computer.camera.captures, computer.may_pass(is_good, code)
            outcome = computer.line.serve(answers.Request(next(self.numbers), code, serial))
            answer = computer.line.answer
            if answer.reason == answers.Reason.SEVERAL_PARTS:
                return
            computer.chosen = code or computer.chosen
            assert may_pass or not answer.lets_through, WRONG_PASS
            assert captures == computer.camera.captures or outcome.records or outcome.question, LOST
            if answer.reason != answers.Reason.SERIAL_USED:
                self.note(computer, outcome, (computer.chosen, serial) if serial else object(), may_pass)

    @rule(name=STATIONS, program=PROGRAMS, is_good=GOOD_OR_BAD)
    def measure(self, name, program, is_good):
        (self.press if program == "window" else self.request)(name, is_good)

    @rule(name=STATIONS, goods=st.lists(GOOD_OR_BAD, min_size=1, max_size=2))
    def retest(self, name, goods):
        for is_good in goods:
            self.press(name, is_good, is_retest=True)

    @rule(name=STATIONS, disk=FAULTY_DISKS, is_good=GOOD_OR_BAD)
    def retest_once_the_disk_is_mended(self, name, disk, is_good):
        self.disk_becomes(name, disk)
        self.press(name, not is_good)
        self.disk_becomes(name, "sound")
        self.press(name, is_good, is_retest=True)

    @rule(names=ROUNDS, is_good=GOOD_OR_BAD, ahead_s=CLOCKS, senders=ROUNDS)
    def one_gear_goes_round(self, names, is_good, ahead_s, senders):
        self.clock_jumps(names[-1], ahead_s)
        for name in names:
            self.press(name, is_good == (name == names[-1]), serial="T7")
        self.send(senders)

    @rule(name=STATIONS, is_good=GOOD_OR_BAD, steps=st.integers(0, 9))
    def be_killed_while_capturing(self, name, is_good, steps):
        computer = self.computers[name]
        computer.steps_to_live = steps
        with suppress(Killed):
            self.press(name, is_good)
        computer.steps_to_live = None
        with self.at(name):
            self.start(computer)
            # What reached the disk is a capture, though nobody saw its verdict.
            for record_id in (self.stored(computer) | self.waiting(computer)) - computer.captures.keys():
                computer.captures[record_id] = True
                self.latest[object()] = record_id, computer.may_pass(is_good)

    @rule(name=STATIONS, goods=st.sampled_from([(False, True), (True,), (False,)]))
    def store_files_under_one_serial(self, name, goods):
        """As the command line does, beside the other two programs. Each file shows another gear."""
        with self.at(name) as computer, suppress(GearVisionError), closing(Station()) as command:
            serial = f"F{next(self.numbers)}"
            identity.require_one_gear_a_serial(serial, len(goods))
            for is_good in goods:
                source = OneFrame(Frame(picture(is_good)), quickly)
                request = Request(source=source, identity=Identity(serial=serial), can_ask=False, wants_reports=False)
                self.note(computer, command.inspect(request), object(), computer.may_pass(is_good), gets_a_report=False)

    # What goes wrong

    @rule(name=STATIONS, program=PROGRAMS, limit_um=st.sampled_from([STRICT_UM, STRICT_UM, LAX_UM]))
    def the_part_file_is_edited(self, name, program, limit_um):
        computer, other_um = self.computers[name], STRICT_UM + LAX_UM - limit_um
        for old_um, new_um in ((limit_um, other_um), (other_um, limit_um)):
            text = computer.pinion_file.read_text("utf-8")
            computer.pinion_file.write_text(text.replace(f"runout = {old_um}", f"runout = {new_um}"), "utf-8")
            self.measure(name, program, is_good=False)

    @rule(name=STATIONS, program=PROGRAMS)
    def the_calibration_is_changed(self, name, program):
        path = self.computers[name].calibration_file
        for old, new in ((VALID, EXPIRED), (EXPIRED, VALID)):
            path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
            self.measure(name, program, is_good=True)

    @rule(name=STATIONS, program=PROGRAMS)
    def the_part_file_gets_a_typo(self, name, program):
        path = self.computers[name].pinion_file
        sound = path.read_bytes()
        path.write_bytes(sound + b"[limits")
        self.measure(name, program, is_good=False)
        path.write_bytes(sound)

    @rule(name=STATIONS)
    def a_lax_copy_of_the_part_is_left_lying(self, name):
        path = self.computers[name].pinion_file
        copy = path.with_name(f"{PINION} - Copy.toml")
        copy.write_text(path.read_text("utf-8").replace(f"runout = {STRICT_UM}", f"runout = {LAX_UM}"), "utf-8")
        self.request(name, is_good=False, code=PINION)
        copy.unlink()

    @rule(name=STATIONS, code=st.sampled_from([PINION, PINION, LAX_PART]))
    def the_controller_chooses_a_part_and_the_operator_types_a_name(self, name, code):
        self.request(name, is_good=True, code=code)
        with self.at(name) as computer:
            computer.window.change(operator=f"Shift {next(self.numbers)}")
        self.request(name, is_good=False)

    @rule(name=STATIONS, program=PROGRAMS)
    def the_camera_freezes(self, name, program):
        computer = self.computers[name]
        known = len(computer.captures)
        self.measure(name, program, is_good=True)
        computer.camera.is_frozen = len(computer.captures) > known
        self.measure(name, program, is_good=False)
        computer.camera.is_frozen = False

    @precondition(lambda self: self.small_disk)
    @rule(name=STATIONS, is_open_elsewhere=st.sampled_from([True, True, False]))
    def the_disk_fills_up_before_a_retest_and_a_change_of_part(self, name, is_open_elsewhere):
        computer, serial = self.computers[name], f"R{next(self.numbers)}"
        self.disk_is_mended(name)
        self.request(name, True, serial)
        with (
            closing(sqlite3.connect(computer.home / "records.sqlite")) if is_open_elsewhere else nullcontext() as other
        ):
            if other:
                other.execute("SELECT * FROM records").fetchall()
            with self.small_disk.full():
                computer.disk = "full"
                self.request(name, False, serial)
                self.request(name, False, code=LAX_PART if computer.chosen == PINION else PINION)
        self.disk_is_mended(name)

    @rule(name=STATIONS, disk=FAULTY_DISKS | st.just("sound"))
    def disk_becomes(self, name, disk):
        self.computers[name].disk = disk

    @rule(name=STATIONS)
    def disk_is_mended(self, name):
        self.computers[name].disk = "sound"
        with self.at(name) as computer:
            assert computer.window.catch_up() == computer.serve.catch_up() == ""

    @rule(name=STATIONS, ahead_s=CLOCKS)
    def clock_jumps(self, name, ahead_s):
        self.computers[name].ahead_s = ahead_s

    @rule(name=STATIONS, verdict=st.sampled_from(["pass", "pass", "pass", "fail"]))
    def check(self, name, verdict):
        with self.at(name, with_faults=True) as computer:
            computer.window.outbox.keep_check(replace(check_with(verdict), scale_id="built-in"))
            computer.has_failed_its_check = verdict == "fail"

    @rule(name=STATIONS, program=PROGRAMS)
    def the_settings_are_damaged_and_then_accepted(self, name, program):
        with self.at(name) as computer:
            computer.window.catch_up()
            serial = int(computer.saved_settings()["serial"])
            (computer.home / "settings.json").write_text("{")
            self.measure(name, program, is_good=True)
            computer.window.accept_settings()
            assert int(computer.saved_settings()["serial"]) >= serial

    # Saving and restoring

    def saved(self, name):
        self.disk_is_mended(name)
        with self.at(name):
            backup.save_station(path := self.folder / "saved.zip")
        return path

    def restore(self, name, path, moves_to_live=None):
        move, moves = backup._move, count()

        def mortal_move(source, target):
            if next(moves) == moves_to_live:
                raise Killed
            move(source, target)

        with self.at(name) as computer:
            self.kill(computer)
            with mock.patch.object(backup, "_move", mortal_move), suppress(Killed):
                backup.restore_station(path)
            self.start(computer)
        shutil.rmtree(computer.home / "backups", ignore_errors=True)

    @rule(name=STATIONS, moves=st.integers(1, 20))
    def a_restore_is_killed(self, name, moves):
        self.press(name, is_good=False)
        self.restore(name, self.saved(name), moves)

    @rule(name=STATIONS)
    def a_restore_is_tried_while_the_station_runs(self, name):
        path = self.saved(name)
        self.press(name, is_good=False)
        with self.at(name), suppress(GearVisionError):
            backup.restore_station(path)

    @rule(is_evaluating=st.booleans())
    def a_restored_copy_goes_on_beside_its_original(self, is_evaluating):
        original, copy = self.computers.values()
        self.disk_is_mended("A")
        known = set(original.captures)
        self.press("A", is_good=False)
        record_ids = original.captures.keys() - known
        path = self.saved("A")
        self.disk_is_mended("B")
        self.send("AB")
        self.restore("B", path)
        copy.captures = dict(original.captures)
        copy.chosen, copy.has_failed_its_check = original.chosen, original.has_failed_its_check
        for name, is_good in (("A", False), ("B", True)):
            if is_evaluating:
                self.evaluate_again(name, record_ids, LAX_UM if is_good else STRICT_UM)
            else:
                self.press(name, is_good)
            self.send(name)

    def evaluate_again(self, name, record_ids, limit_um):
        with self.at(name) as computer:
            for record_id in record_ids:
                (again,) = computer.window.evaluate_again(record_id, part(limit_um), "", False).records
                computer.captures[again.id] = False
                self.latest = {gear: last for gear, last in self.latest.items() if last[0] != record_id}
                self.latest[object()] = again.id, limit_um == LAX_UM
            computer.window.last_gear.record = None

    # What must hold

    @rule(names=ROUNDS)
    def send(self, names):
        for name in names:
            with self.at(name) as computer:
                sync.sync(computer.window.records(), self.plant)
        self.no_wrong_pass(Archive(self.plant))

    def stored(self, computer):
        return {each.id for each in computer.window.records().find(Selection())}

    def waiting(self, computer):
        entries = (each for program in (computer.window, computer.serve) for each in program.outbox.waiting.unstored())
        return {rows.record["id"] for each in entries for rows in each.rows}

    def no_wrong_pass(self, archive):
        """Of the gears whose latest capture is among these records. Any other waits, or is at the other station."""
        gear_ids = {each.id: each.gear_id for each in archive.find(Selection())}
        in_force = {each.gear_id: each.verdict for each in archive.find(Selection(in_force=True))}
        for record_id, may_pass in self.latest.values():
            if record_id in gear_ids:
                assert may_pass or in_force[gear_ids[record_id]] != "pass", WRONG_PASS

    @invariant()
    def nothing_is_lost_and_no_wrong_pass_is_in_force(self):
        for name in sorted(self.worked_at):
            with self.at(name) as computer:
                stored, waiting = self.stored(computer), self.waiting(computer)
                assert computer.captures.keys() <= stored | waiting, LOST
                self.no_wrong_pass(computer.window.records())
                with_reports = {each for each in stored if computer.captures.get(each)}
                assert with_reports <= {*computer.window.outbox.waiting_reports(), *waiting}, LOST
                assert computer.saved_settings()["part_file"] == f"{computer.chosen}.toml", CHOICE_UNDONE
        self.worked_at = set()
