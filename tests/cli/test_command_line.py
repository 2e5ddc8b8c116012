"""The commands, keys and exit statuses that other programs rely on."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest

import gearvision
from gearvision.base import cpp_runtime
from gearvision.cli import desktop
from tests.support import ROOT, SAMPLE_FLAGS, SAMPLES, call, call_json, pdf_pages

GOOD = SAMPLES / "good-gear.png"
TRUTH = json.loads((SAMPLES / "truth.json").read_text())


def test_measure_prints_the_promised_keys_and_writes_nothing(home):
    status, result = call_json("measure", GOOD, *SAMPLE_FLAGS)
    (gear,) = result["gears"]
    assert (status, result["schema"], result["source"], result["simulated"], home.exists()) == (
        0,
        1,
        str(GOOD),
        True,
        False,
    )
    assert {"gear", "datum", "left", "right", "classes", "verdict", "findings", "warnings"} <= set(gear)
    assert {"runout_um", "eccentricity_um", "span_teeth", "span_mm", "helix_angle_deg"} <= set(gear)
    assert result == gearvision.measure(GOOD, 24, part=SAMPLES / "demo-part.toml").to_json()


@pytest.mark.parametrize("name", ["good-gear.png", "eccentric-gear.png"])
def test_the_samples_match_their_true_values(name):
    gear = call_json("measure", SAMPLES / name, *SAMPLE_FLAGS)[1]["gears"][0]
    for key in ("single_pitch_um", "cumulative_pitch_um", "profile_total_um", "profile_form_um", "profile_slope_um"):
        assert np.abs(np.subtract([gear["left"][key], gear["right"][key]], TRUTH[name][key])).max() < 0.05 * 24


def test_a_batch_goes_on_past_a_bad_file_and_keeps_its_order(tmp_path):
    for name, source in (("a.png", GOOD), ("c.PNG", SAMPLES / "eccentric-gear.png"), ("notes.md", GOOD)):
        shutil.copy(source, tmp_path / name)
    (tmp_path / "b.png").write_text("no image")
    status, *results = call_json("measure", tmp_path, *SAMPLE_FLAGS)
    assert [each["error"]["code"] if "error" in each else each["gears"][0]["verdict"] for each in results] == [
        "pass",
        "unreadable",
        "fail",
    ]
    assert (status, call("measure", tmp_path / "c.PNG", GOOD, *SAMPLE_FLAGS)[0]) == (2, 1)


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        (("--pixel-size", "0"), "pixel size"),
        (("--pixel-size", "nan"), "--pixel-size"),
        (("--teeth", "17.5"), "--teeth"),
        (("--teeth", "5000"), "Teeth"),
        (("--module", "-1"), "Module"),
        (("--class", "0"), "class"),
        (("--pixel", "24"), "--pixel"),
        (("--csv", GOOD), "already an input"),
    ],
)
def test_a_wrong_call_is_refused_by_name(flags, word):
    status, result = call_json("measure", GOOD, *flags)
    assert (status, result["error"]["code"], word in result["error"]["message"]) == (2, "bad_value", True)


def test_a_result_that_cannot_be_stored_is_still_shown_and_exported(home, tmp_path):
    home.write_text("a file in the way")
    status, out, error = call("measure", GOOD, *SAMPLE_FLAGS, "--store", "--pdf", tmp_path / "gear.pdf")
    assert (status, "NOT stored" in error, len(pdf_pages(tmp_path / "gear.pdf"))) == (2, True, 4)
    assert "UNDECIDED: The daily checks cannot be read" in out


def test_records_from_storing_to_voiding(tmp_path):
    (record_id,) = call_json("measure", GOOD, *SAMPLE_FLAGS, "--store", "--serial", "7")[1]["records"]
    again = call_json("records", "again", record_id[:8])[1]
    assert (again["parent_id"], again["serial"]) == (record_id, "7")
    assert call("records", "void", again["record"], "--reason", "a trial")[0] == 0
    listed = call_json("records", "--serial", "7", "--pdf", f"{tmp_path}/reports/")[1:]
    assert [(each["void_reason"], each["superseded"]) for each in listed] == [("a trial", False), (None, False)]
    assert sum("VOID" in pdf_pages(path)[0] for path in (tmp_path / "reports").iterdir()) == 1
    assert call_json("records", "show", "ffff0000")[1]["error"]["code"] == "no_record"


def test_no_slip_of_the_hand_loses_or_doubles_a_record(home, tmp_path):
    (first,) = call_json("measure", GOOD, *SAMPLE_FLAGS, "--store")[1]["records"]
    second = call_json("records", "again", first)[1]["record"]
    call("records", "void", (third := call_json("records", "again", second)[1]["record"]), "--reason", "a trial")
    assert call("records", "backup", tmp_path / "backup")[0] == 0
    for words in (
        ("measure", GOOD, "--csv", home / "records.sqlite"),
        ("records", "backup", tmp_path / "backup"),
        ("records", "--batch", "other", "prune", "--days", 0),
        ("records", "again", first),
        ("records", "again", third),
    ):
        assert (words, call(*words)[0]) == (words, 2)
    assert call_json("records", "prune", "--days", 0)[1]["images_deleted"] == 1


def test_a_repeatability_study_supplies_the_station_term(tmp_path):
    from gearvision.simulation import bench, optics, samples
    from gearvision.vision.image_file import write_png

    for placement in (1, 2, 3):
        write_png(
            optics.photograph([bench.gear(0, placement)], samples.OPTICS, placement), tmp_path / f"{placement}.png"
        )
    study = call_json("study", "repeatability", tmp_path, *SAMPLE_FLAGS, "--save-station", tmp_path / "station.json")[1]
    readings = call_json("measure", GOOD, *SAMPLE_FLAGS, "--station", tmp_path / "station.json")[1]["gears"][0][
        "readings"
    ]
    assert readings[0]["budget"]["repeatability"] == study["sigmas"]["left.fp"] > 0


def manual_commands():
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        blocks = "\n".join(re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL)).replace("\\\n", " ")
        if lines := re.findall(r"^(?:gearvision|python3 run\.py) (?!test)(.+)", blocks, re.MULTILINE):
            yield pytest.param([shlex.split(line, comments=True) for line in lines], id=page.name)


@pytest.mark.parametrize("commands", list(manual_commands()))
def test_every_command_in_the_manual_runs(commands, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "sample_images")
    monkeypatch.chdir(tmp_path)
    for words in filter(None, commands):
        status, out, error = call(*words)
        assert (words, status in (0, 1), bool(out), error) == (words, True, True, "")


def test_importing_and_measuring_load_nothing_heavy():
    script = f"import sys, gearvision.cli.main as m; m.main(['measure', {str(GOOD)!r}]); print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )
    assert "cv2" in loaded
    assert not {"PyQt5", "harvesters", "scipy", "sqlalchemy", "reportlab", "ezdxf", "tomllib", "numpy.ma"} & loaded


def test_every_public_name_is_there_when_asked_for():
    assert all(getattr(gearvision, name) and name in dir(gearvision) for name in gearvision.__all__)
    with pytest.raises(AttributeError, match="Setup"):
        gearvision.Setup  # noqa: B018


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("display", [{}, {"DISPLAY": ":6553"}])
def test_without_a_display_it_says_so_and_measures_a_sample(display):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name}
    done = subprocess.run(
        [sys.executable, "-m", "gearvision"], env=environment | display, capture_output=True, text=True
    )
    assert (done.returncode, "cannot open" in done.stderr, "PASS" in done.stdout) == (0, True, True)


@pytest.mark.skipif(sys.platform != "linux", reason="X11 libraries")
@pytest.mark.parametrize(("user", "answer", "start"), [(0, "", ["apt-get"]), (1000, "y", ["sudo"]), (1000, "", [])])
def test_missing_libraries_are_installed_or_the_command_is_printed(user, answer, start, monkeypatch, capsys):
    ran = []
    monkeypatch.setattr(desktop, "_LIBRARIES", {"libabsent.so.9": "libabsent9", "libc.so.6": "libc6"})
    monkeypatch.setattr(os, "geteuid", lambda: user)
    monkeypatch.setattr(shutil, "which", str)
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: answer)
    monkeypatch.setattr(
        subprocess, "run", lambda words, **_: ran.append(words) or subprocess.CompletedProcess(words, 0)
    )
    desktop.install_packages(desktop.missing_packages())
    assert [(words[0], words[-1]) for words in ran[1:]] == [(first, "libabsent9") for first in start]
    assert ("sudo apt-get install libabsent9" in capsys.readouterr().err) == (not start)


def test_output_to_a_file_is_utf_8_whatever_the_code_page():
    words = [sys.executable, "-m", "gearvision", "tolerances", "--teeth", "20", "--module", "1", "--class", "7"]
    done = subprocess.run(words, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True)
    assert {"Fα", "µm"} <= set(done.stdout.decode("utf-8").split())


def test_on_windows_the_systems_runtime_is_tried_first_and_then_that_of_qt(monkeypatch):
    tried = []

    def load(path):
        tried.append(re.split(r"[/\\]", path)[-2:])
        if "System32" in path:
            raise OSError("This Windows has no C++ runtime.")

    monkeypatch.setattr(cpp_runtime, "CDLL", load)
    monkeypatch.setattr(sys, "platform", "win32")
    cpp_runtime.load_cpp_runtime.__wrapped__()
    assert tried[:2] == [["System32", "msvcp140.dll"], ["bin", "msvcp140.dll"]]


def test_a_calipers_reading_alone_gives_the_scale():
    """The sample has an odd 17 teeth of module 1, so a caliper reads 19 cos(90° / 17) mm across its tips."""
    (gear,) = call_json("measure", GOOD, "--across-tips", 18.92)[1]["gears"]
    assert gear["gear"]["module_mm"] == pytest.approx(1, abs=0.01)
