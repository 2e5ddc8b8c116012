"""Each release's `result.json` is its output for the eccentric sample. A script that reads it must read today's too."""

import json
from dataclasses import replace

import pytest

from gearvision import Part
from gearvision.inspection.stitched import measure_stitched
from tests.joining.test_stitched import pictured
from tests.support import ROOT, SAMPLE_FLAGS, SAMPLES, call_json


def kinds_by_key(value, path=""):
    """The kind of value under every key, such as gears.left.fp_um. Null says nothing about a kind."""
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in kinds_by_key(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {(path, "list")} | {found for item in value for found in kinds_by_key(item, path)}
    kind = "number" if type(value) in (int, float) else type(value).__name__
    return {(path, "key")} | ({(path, kind)} if value is not None else set())


@pytest.mark.parametrize("version", ["1.0", "1.1", "1.2", "1.3"])
def test_every_released_key_is_still_there_with_its_kind(version):
    released = json.loads((ROOT / "tests" / "released" / version / "result.json").read_text())
    today = call_json("measure", SAMPLES / "eccentric-gear.png", *SAMPLE_FLAGS)[1]
    assert kinds_by_key(released) - kinds_by_key(today) == set()
    assert today["gears"][0]["runout_um"] == pytest.approx(released["gears"][0]["runout_um"], abs=1)


def test_so_are_those_of_a_gear_joined_from_views():
    released = json.loads((ROOT / "tests" / "released" / "1.2" / "joined.json").read_text())
    trial, pictures = pictured("turned")
    today = measure_stitched(pictures, replace(trial.setup(), part=Part(datum="axis", tolerance_class=8))).to_json()
    assert kinds_by_key(released["gears"]) - kinds_by_key(today["gears"]) == set()
