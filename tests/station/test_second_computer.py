"""A station is saved on one computer and restored on another, and writes a file for support."""

import itertools
import json
import shutil
import sqlite3
import zipfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.simulation import bench
from gearvision.station import backup, locks
from gearvision.station.pin import hash_of_new_pin
from gearvision.station.station import Station
from gearvision.vision.image_file import decode_picture
from tests.support import AWKWARD_NAME, SAMPLES, call, call_json, refused, runs, sample_record


@pytest.fixture
def saved(tmp_path, monkeypatch):
    """The file of a station with one stored gear and one that waits. The test then goes on at an empty computer."""
    desk, logo = Station(), shutil.copy(SAMPLES / "good-gear.png", tmp_path / "our logo.png")
    desk.change(station=AWKWARD_NAME, pin_hash=hash_of_new_pin("2468", "2468"), logo=str(logo))
    desk.change(part_file=desk.library.save(replace(bench.PART, name=AWKWARD_NAME)), report_folder="/no/such/share")
    desk.use_calibration(bench.true_calibration(with_offset=True))
    desk.library.retire(desk.library.save(replace(bench.PART, name="Of last year")))
    desk.outbox.keep([sample_record(serial="1")])
    desk.outbox.keep_images()
    with monkeypatch.context() as locked:
        locked.setattr(desk.outbox, "store_waiting", lambda refusing: "locked")
        desk.outbox.keep([sample_record("eccentric", serial="2")])
    assert call("station", "save", tmp_path / "Prüfplatz.zip")[0] == 0
    Path(logo).unlink()
    monkeypatch.setenv("GEARVISION_HOME", str(tmp_path / "second"))
    return tmp_path / "Prüfplatz.zip"


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path.relative_to(folder): path.read_bytes() for path in files}


def serials():
    return sorted(each["serial"] for each in call_json("records")[1:])


def test_all_of_a_station_arrives(saved):
    status, result = call_json("station", "restore", saved)
    assert (status, result["label"]["station"], result["earlier"]) == (0, AWKWARD_NAME, None)
    assert "/no/such/share is not on this computer." in result["to_check"]
    desk = Station()
    snapshot = desk.snapshot()
    desk.outbox.store_waiting()
    assert (snapshot.part.name, snapshot.scale.id) == (AWKWARD_NAME, bench.true_calibration(with_offset=True).id)
    assert desk.settings.pin_hash and Path(desk.settings.logo).read_bytes() == (SAMPLES / "good-gear.png").read_bytes()
    assert serials() == ["1", "2"] and (desk.library.folder / "retired" / "Of last year.toml").is_file()
    assert desk.outbox.load(desk.outbox.last_with_serial("Demo gear z17 m1", "1").id).crop


def test_what_the_second_computer_had_is_kept(saved, tmp_path):
    desk = Station()
    desk.change(station="Old", part_file=desk.library.save(bench.PART))
    desk.outbox.keep([sample_record(serial="9")])
    desk.close()
    before = contents(tmp_path / "second")
    earlier = call_json("station", "restore", saved)[1]["earlier"]
    assert contents(earlier) == before
    assert ([part.name for part in Station().library.parts.values()], "9" in serials()) == ([AWKWARD_NAME], False)


def spoil(saved, how, tmp_path):
    if how == "cut off":
        return saved.write_bytes(saved.read_bytes()[:-200])
    with zipfile.ZipFile(saved) as file:
        members = {name: file.read(name) for name in file.namelist()}
    if how == "newer records":
        (path := tmp_path / "newer.sqlite").write_bytes(members["records.sqlite"])
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE alembic_version SET version_num = '9999'")
        members["records.sqlite"] = path.read_bytes()
    elif how == "no records":
        del members["records.sqlite"]
    else:
        members[how] = json.dumps(json.loads(members[how]) | {"version": 99})
    with zipfile.ZipFile(saved, "w") as file:
        for name, content in members.items():
            file.writestr(name, content)


@pytest.mark.parametrize(
    ("how", "code"),
    [
        ("cut off", "unreadable"),
        ("no records", "unreadable"),
        ("newer records", "newer_version"),
        ("settings.json", "newer_version"),
        ("station.json", "newer_version"),
    ],
)
def test_a_file_that_cannot_be_restored_changes_nothing(saved, tmp_path, how, code):
    with closing(Station()) as old:
        old.change(station="Old")
    before = contents(tmp_path / "second")
    spoil(saved, how, tmp_path)
    status, result = call_json("station", "restore", saved)
    assert (status, result["error"]["code"], contents(tmp_path / "second")) == (2, code, before)


def test_a_file_that_another_program_holds_undoes_the_restoring(saved, tmp_path, monkeypatch):
    desk, rename = Station(), Path.rename
    desk.change(part_file=desk.library.save(bench.PART))
    desk.close()
    before = contents(tmp_path / "second")

    def refuse_the_records(source, target):
        if source == tmp_path / "second" / "records.sqlite":
            raise PermissionError(13, "Permission denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", refuse_the_records)
    status, _, error = call("station", "restore", saved)
    assert (status, "Permission denied" in error, contents(tmp_path / "second")) == (2, True, before)


class Killed(BaseException):
    pass


@pytest.mark.soak
@pytest.mark.parametrize("moves", runs([0, 1, 7, 13], range(14)))
def test_a_restore_that_is_killed_leaves_the_old_station_or_the_whole_new_one(saved, tmp_path, monkeypatch, moves):
    with closing(Station()) as old:
        old.change(station="Old", part_file=old.library.save(bench.PART))
    Store().add([sample_record(serial="9")])
    move, turns = backup._move, itertools.count()

    def move_until_killed(source, target):
        if next(turns) == moves:
            raise Killed
        move(source, target)

    with monkeypatch.context() as mortal, pytest.raises(Killed):
        mortal.setattr(backup, "_move", move_until_killed)
        backup.restore_station(saved)
    assert call_json("settings")[1]["station"] == (AWKWARD_NAME if moves else "Old")
    assert serials() == (["1", "2"] if moves else ["9"])
    kept = [Store(path).find(Selection())[0].serial for path in tmp_path.glob("second/backups/*/records.sqlite")]
    assert kept == (["9"] if moves else [])


def test_a_running_station_is_not_replaced(saved):
    with closing(Station()), closing(Station()):
        status, _, error = call("station", "restore", saved)
    assert (status, "is running" in error) == (2, True)
    assert call("station", "restore", saved)[0] == 0


@pytest.mark.parametrize(
    "command", [("serve", "--modbus", "127.0.0.1:0"), ("measure", SAMPLES / "good-gear.png", "--store"), ("records",)]
)
def test_nothing_starts_during_a_restore(command):
    with locks.alone():
        status, _, error = call(*command)
    assert status == 2
    assert "being restored" in error


def test_a_restore_is_refused_under_a_command_that_stores(saved, monkeypatch):
    add_rows, errors = Store.add_rows, []

    def after_a_try_to_restore(store, rows):
        errors.append(call("station", "restore", saved)[2])
        add_rows(store, rows)

    monkeypatch.setattr(Store, "add_rows", after_a_try_to_restore)
    call("measure", SAMPLES / "good-gear.png", "--store", "--serial", "9")
    assert "is running" in errors[0]
    assert serials() == ["9"]


def test_a_restore_onto_a_full_disk_names_the_disk(saved, small_disk, monkeypatch):
    monkeypatch.setenv("GEARVISION_HOME", str(small_disk.folder / "home"))
    with small_disk.full():
        assert "No space left on device" in call("station", "restore", saved)[2]


def test_saving_overwrites_nothing(saved):
    before = saved.read_bytes()
    assert (call("station", "save", saved)[0], saved.read_bytes()) == (2, before)


def test_the_file_for_support_has_the_log_the_versions_and_the_last_image_and_no_secret(
    saved, tmp_path, home, monkeypatch
):
    monkeypatch.setenv("GEARVISION_HOME", str(home))
    monkeypatch.setenv("PGPASSWORD", "hunter2")
    (home / "gearvision.log").write_text("no way to postgresql://qa:hunter2@plant/gears?password=hunter2 at noon")
    assert call("station", "support", tmp_path / "help.zip")[0] == 0
    with zipfile.ZipFile(tmp_path / "help.zip") as file:
        members = {name: file.read(name) for name in file.namelist()}
    assert b"qa@plant/gears" in members["gearvision.log"] and b"at noon" in members["gearvision.log"]
    assert b"numpy 2." in members["versions.txt"] and {"calibration.json", "part.toml"} <= set(members)
    assert min(decode_picture(members["last image.png"], "").size) > 500
    for secret in ("hunter2", Station().settings.pin_hash[-12:]):
        assert not any(secret.encode() in content for content in members.values())


def test_a_broken_station_still_writes_its_file_for_support(home, tmp_path):
    home.mkdir()
    for name in ("settings.json", "records.sqlite"):
        (home / name).write_text("not what it should be" * 10)
    assert call("station", "support", tmp_path / "help.zip")[0] == 0
    with zipfile.ZipFile(tmp_path / "help.zip") as file:
        assert b"Left out: The records" in file.read("versions.txt")
        assert "could not be used" in json.loads(file.read("settings.json"))["fault"]


@pytest.mark.parametrize(
    "address", ["postgresql://qa:my secret@plant/gears", "postgresql://qa@firm:secret@plant/gears"]
)
def test_an_odd_password_is_kept_out_of_the_settings(address):
    with refused("bad_value", "password"):
        Station().change(plant=address)
