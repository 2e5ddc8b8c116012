"""Long sequences of a day's actions, against a model of what the records should then say."""

import os
import tempfile
from dataclasses import dataclass, field, replace
from functools import cache
from unittest import mock

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from gearvision import Limit, Part
from gearvision.cameras.frames import Frame
from gearvision.records.attempts import counted, yield_of
from gearvision.records.selection import Selection
from gearvision.station.identity import retest_of
from gearvision.station.sources import OneFrame
from gearvision.station.station import Station
from gearvision.vision.picture import Picture
from tests.support import check_with, refused, rough_gear, runs, shoot

GOOD_UM, BAD_UM, STRICT_UM, LAX_UM = 0, 30, 40, 100  # eccentricities; and limits on twice that, the runout


def part(limit_um):
    return Part(name="pinion", teeth=20, module_mm=1, limits={"runout": Limit(None, limit_um)})


@cache
def image(is_good):
    return shoot(rough_gear(size_um=0.5, eccentricity_um=(GOOD_UM if is_good else BAD_UM, 0)), 800)


@dataclass
class Attempt:
    """Each evaluation is its record's id, its verdict and whether it is void."""

    is_good: bool
    station_was_good: bool
    evaluations: list = field(default_factory=list)

    def verdict(self, limit_um):
        holds = self.is_good or limit_um == LAX_UM
        return "fail" if not holds else "pass" if self.station_was_good else "undecided"

    @property
    def standing(self):
        return next((each for each in reversed(self.evaluations) if not each[2]), None)


class Day(RuleBasedStateMachine):
    @initialize()
    def open_a_new_station(self):
        self.folder = tempfile.TemporaryDirectory()
        self.environment = mock.patch.dict(os.environ, GEARVISION_HOME=self.folder.name)
        self.environment.start()
        self.station = Station()
        self.station.change(part_file=self.station.library.save(part(STRICT_UM)), count_serials=True, serial="1")
        self.station.use_pixel_size(image(True)[1])
        self.gears, self.by_serial, self.last, self.serial, self.station_is_good = [], {}, None, 1, True

    def teardown(self):
        self.environment.stop()
        self.folder.cleanup()

    def inspect(self, request, pixels):
        return self.station.inspect(replace(request, source=OneFrame(Frame(Picture(pixels)))))

    def note(self, record, gear, is_good):
        gear.append(attempt := Attempt(is_good, self.station_is_good))
        attempt.evaluations.append([record.id, attempt.verdict(STRICT_UM), False])
        assert record.attempt == len(gear)
        self.last = gear

    @rule(serial=st.integers(1, 4))
    def scan(self, serial):
        self.station.change(serial=str(serial))
        self.serial = serial

    @rule(is_good=st.booleans(), is_same_gear=st.booleans())
    def capture(self, is_good, is_same_gear):
        outcome = self.inspect(self.station.next_gear(), image(is_good)[0])
        question = outcome.question
        assert (question is not None) == (self.serial in self.by_serial)
        if question:
            outcome = self.station.inspect(question.if_same_gear if is_same_gear else question.if_another_gear)
        records = outcome.records
        if question and is_same_gear:
            earlier = records[0].history[0]
            gear = next(gear for gear in self.gears if any(e[0] == earlier.id for a in gear for e in a.evaluations))
            assert gear in self.by_serial[self.serial]
        else:
            self.gears.append(gear := [])
            self.by_serial.setdefault(self.serial, []).append(gear)
        self.note(records[0], gear, is_good)
        self.serial += 1

    @rule()
    def capture_an_empty_stage(self):
        assert self.inspect(self.station.next_gear(), np.full((200, 200), 200, np.uint8)).error
        self.last = None  # the gear before has left the stage, so a retest would give its serial to another
        assert self.station.last_gear.record is None

    @precondition(lambda self: self.last)
    @rule(is_good=st.booleans())
    def retest(self, is_good):
        request = self.station.next_gear()
        request = replace(request, identity=retest_of(self.station.last_gear.record.identity, request.identity))
        self.note(self.inspect(request, image(is_good)[0]).records[0], self.last, is_good)

    def pick(self, at):
        every = [(attempt, each) for gear in self.gears for attempt in gear for each in attempt.evaluations]
        return every[at % len(every)]

    @precondition(lambda self: self.gears)
    @rule(at=st.integers(0, 50))
    def void(self, at):
        attempt, evaluation = self.pick(at)
        if evaluation[2]:
            with refused("bad_value", "already void"):
                self.station.records().void(evaluation[0], "dropped", "")
            return
        self.station.records().void(evaluation[0], "dropped", "")
        for each in attempt.evaluations if evaluation is attempt.evaluations[0] else [evaluation]:
            each[2] = True

    @precondition(lambda self: self.gears)
    @rule(at=st.integers(0, 50), limit_um=st.sampled_from([STRICT_UM, LAX_UM]))
    def evaluate(self, at, limit_um):
        attempt, evaluation = self.pick(at)
        self.station.records().drop_images(0)
        if evaluation is attempt.standing:
            (again,) = self.station.evaluate_again(evaluation[0], part(limit_um), "", False).records
            attempt.evaluations.append([again.id, attempt.verdict(limit_um), False])
        else:
            with refused("bad_value"):
                self.station.evaluate_again(evaluation[0], part(limit_um), "", False)

    @rule(verdict=st.sampled_from(["pass", "fail", "undecided"]))
    def check(self, verdict):
        self.station.outbox.keep_check(replace(check_with(verdict), scale_id=self.station.snapshot().scale.id))
        self.station_is_good = {"pass": True, "fail": False}.get(verdict, self.station_is_good)

    @rule()
    def restart(self):
        self.station, self.last = Station(), None

    @invariant()
    def the_records_say_what_the_model_does(self):
        store, valid = self.station.records(), [[each for each in gear if each.standing] for gear in self.gears]
        valid = [gear for gear in valid if gear]
        assert self.station.settings.serial == str(self.serial)
        in_force = {each.id: each.verdict for each in store.find(Selection(in_force=True))}
        assert in_force == dict(gear[-1].standing[:2] for gear in valid)
        histories = store.gears(Selection()).found
        sound = ([each for each in gear if each.station_was_good] for gear in valid)
        assert {entry.id for each in histories if (entry := counted(each))} == {g[0].standing[0] for g in sound if g}
        found = yield_of(histories)
        passed = [sum(gear[at].standing[1] == "pass" for gear in valid) for at in (0, -1)]
        assert [found.gears, found.first_pass, found.final] == [len(valid), *passed]


TestDay = pytest.mark.soak(Day.TestCase)
TestDay.settings = settings(max_examples=runs(3, 20), stateful_step_count=30)
