"""Files written by version 1.3, which every later version must open whole. They are simulated, and never edited.

The saved station has six gears of the part "Moulded", S1 to S6, from the two cavities in turn. All are 0.4 % small. The
teeth from cavity 1 are about 2 µm eccentric, and those from cavity 2 about 12 µm. S1 has a typed face width. A gauge
study has had the first of its eight captures.
"""

import json
from contextlib import closing

import pytest

from gearvision import load_part
from gearvision.records.again import evaluate_again
from gearvision.reports.exports.export import KINDS, Style, export
from gearvision.station.backup import restore_station
from gearvision.station.station import Station
from gearvision.station.studies import Study, saved_studies
from tests.released.test_json import kinds_by_key
from tests.released.test_version_1_2 import record_of
from tests.support import ROOT, call_json

FILES = ROOT / "tests" / "released" / "1.3"


@pytest.fixture
def station():
    restore_station(FILES / "saved station.zip")
    with closing(Station()) as restored:
        yield restored


def test_a_part_as_its_drawing_prints_it():
    part = load_part(FILES / "part.toml")
    assert part.module_mm == pytest.approx(25.4 / 48)
    assert part.hub_above_mm == 4
    assert part.bore_shape == "double_d"
    assert [point.lower_um for point in part.k_chart] == [-5, -12]
    assert part.limits["bore_diameter"].upper == pytest.approx(6.012)  # ISO 286: H7 is +12 µm from 3 to 6 mm
    assert part.limits["tip_diameter"].lower == pytest.approx(0.6637 * 25.4)
    assert part.limits["left.fp"].upper == 8
    assert part.balloons == {"bore_diameter": "3"}
    assert [each.name for each in part.dimensions] == ["Face width"]


def test_the_settings(station):
    assert station.snapshot().settings_fault == ""
    assert station.settings.tool == "T7"
    assert list(station.settings.control_periods) == ["Moulded"]


def test_a_part_takes_its_limit_from_a_shared_table(station):
    """The table gives 23 ten-thousandths of an inch."""
    again = evaluate_again(record_of("S2"), station.snapshot().part, "")
    assert again.result.reading("runout").upper == pytest.approx(23 * 2.54)


def test_a_record_keeps_its_cavity_and_its_typed_dimension(station):
    assert record_of("S2").identity.cavity == "2"
    assert record_of("S1").typed == {"Face width": 4.03}


def test_a_record_can_be_reported_and_evaluated_again(station, tmp_path):
    stored = record_of("S2")
    assert evaluate_again(stored, None, "").result.runout_um == pytest.approx(stored.result.runout_um, abs=0.1)
    for kind in KINDS:
        export([stored], kind, path := tmp_path / f"{kind}{KINDS[kind].suffix}", Style())
        assert path.stat().st_size > 500


def test_the_study_can_be_resumed(station):
    study = Study.reopen(station, *saved_studies())
    assert study.step == study.steps[1]
    assert study.design.operators == ("Early", "Late")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("correct.json", ["correct", "--part", "Moulded", "--cavity", "2"]),
        ("statistics.json", ["records", "statistics", "runout", "--part", "Moulded", "--by", "cavity"]),
    ],
)
def test_every_released_key_of_a_command_is_still_there(station, name, words):
    released = json.loads((FILES / name).read_text())
    assert kinds_by_key(released) - kinds_by_key(call_json(*words)[1]) == set()
