"""Several stations and one real PostgreSQL server."""

import os
import random
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace

import psycopg
import pytest

from benchmarks.postgres import PASSWORD, Postgres
from gearvision.gear.part_file import load_part, save_part
from gearvision.messages.error import GearVisionError
from gearvision.plant import sync
from gearvision.plant.marks import waiting
from gearvision.plant.server import Server
from gearvision.records.archive import Archive
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.station.station import Station
from tests.support import (
    AWKWARD_NAME,
    ROOT,
    SAMPLES,
    call,
    call_json,
    check_with,
    pdf_pages,
    refused,
    runs,
    sample_record,
)


def sent(url, *flags):
    status, found = call_json("records", "sync", "--plant", url, *flags)
    assert status == 0, found
    return found["sent"]


def test_two_stations_meet_and_a_retest_elsewhere_is_one_gear(postgres, database, url, at, tmp_path):
    at("A").add([sample_record("eccentric", station="A", serial=AWKWARD_NAME), dropped := sample_record(station="A")])
    Store().add_check(check_with("pass"))
    assert sent(url) == {"records": 2, "voids": 0, "checks": 1, "changes": 0, "images": 0}
    Store().void(dropped.id, "dropped", "QA")
    assert (sent(url, "--images"), set(sent(url, "--images").values())) == (
        {"records": 0, "voids": 1, "checks": 0, "changes": 0, "images": 2},
        {0},
    )
    at("B").add([sample_record(station="B", serial=AWKWARD_NAME), sample_record(station="B")])
    sent(url)

    at("desk")
    listed = call_json("records", "--plant", url, "--serial", AWKWARD_NAME, "--pdf", tmp_path / "both.pdf")[1:]
    assert [(each["station"], each["attempt"], each["superseded"]) for each in listed] == [
        ("B", 2, False),
        ("A", 1, True),
    ]
    assert "Earlier: FAIL" in " ".join(pdf_pages(tmp_path / "both.pdf"))
    found = call_json("records", "statistics", "runout", "--part", "*", "--plant", url)[1]
    assert (found["yields"]["first_pass"], [each["station"] for each in found["stations"]]) == (1, ["A", "B"])
    assert len(call_json("records", "--plant", url, "--station", "A")[1:]) == 2
    gears = postgres.run("SELECT serial, station, attempts, verdict FROM gears_v1 ORDER BY serial", database)
    assert gears == [("", "B", 1, "pass"), (AWKWARD_NAME, "B", 2, "pass")]
    assert postgres.run("SELECT serial, cavity FROM gears_v2 ORDER BY serial", database) == [
        ("", ""),
        (AWKWARD_NAME, ""),
    ]
    runouts = postgres.run("SELECT value, upper_limit FROM readings_v1 WHERE characteristic = 'runout'", database)
    assert runouts == [(pytest.approx(sample_record().result.runout_um), 27)] * 2


def test_cavities_and_typed_dimensions_reach_the_plant(postgres, database, url):
    (record,) = Store().add([sample_record(cavity="3", machine="M2", tool="Mould 7")])
    Store().add_typed({(record.identity.gear_id, "Face width"): 6.02}, "QA")
    sent(url)
    assert Archive(Server(url)).load(record.id).typed == {"Face width": 6.02}
    assert postgres.run("SELECT DISTINCT cavity, machine, tool FROM readings_v2", database) == [("3", "M2", "Mould 7")]


def test_the_first_sync_brings_the_records_of_version_1_0(url, home):
    shutil.copytree(ROOT / "tests" / "released" / "1.0", home)
    assert (sent(url)["records"], Archive(Server(url)).find(Selection())) == (2, Store().find(Selection()))


def test_a_restored_plant_gets_what_it_lacks(postgres, database, url):
    Store().add([sample_record()])
    sent(url)
    postgres.run(f"CREATE DATABASE backup_{database} TEMPLATE {database}")
    Store().add([sample_record(), sample_record()])
    sent(url)
    postgres.run(f"DROP DATABASE {database} WITH (FORCE)")
    postgres.run(f"ALTER DATABASE backup_{database} RENAME TO {database}")
    assert sent(url)["records"] == 2


def test_a_published_part_reaches_every_station_and_means_one_thing(url, at, tmp_path):
    part = replace(load_part(SAMPLES / "demo-part.toml"), revision="B")
    save_part(part, tmp_path / "part.toml")
    assert call("records", "publish", tmp_path / "part.toml", "--plant", url)[0] == 0
    at("other")
    name = Station().library.save(replace(part, tolerance_class=11))
    sent(url)
    assert (Station().library.parts, load_part(tmp_path / "other" / "parts" / "retired" / name).tolerance_class) == (
        {name: part},
        11,
    )
    save_part(replace(part, tolerance_class=9), tmp_path / "part.toml")
    assert "new revision" in call("records", "publish", tmp_path / "part.toml", "--plant", url)[2]


def test_the_manuals_grants_let_a_station_add_and_never_change(postgres, database, url):
    sent(url)
    for role in ("station", "reader"):
        postgres.run(f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")
    postgres.run(
        re.search(r"```sql\n(.*?)```", (ROOT / "docs" / "plant.md").read_text("utf-8"), re.DOTALL)[1], database
    )
    Store().add([record := sample_record()])
    Store().void(record.id, "dropped", "")
    assert (
        call_json("records", "sync", "--plant", postgres.url(database, "reader"))[1]["error"]["code"] == "plant_denied"
    )
    assert sent(postgres.url(database, "station"), "--images")["images"] == 1
    assert len(call_json("records", "--plant", postgres.url(database, "reader"))[1:]) == 1
    for statement in ("UPDATE records SET verdict = 'pass'", "DELETE FROM voids", "TRUNCATE results"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            postgres.run(statement, database, "station")


def test_each_failure_has_its_own_message_and_none_has_the_password(postgres, database, url):
    sent(url)
    postgres.run(f"CREATE ROLE crowded LOGIN CONNECTION LIMIT 0 PASSWORD '{PASSWORD}'")
    full = postgres.new_database()
    sent(postgres.url(full))
    raising = "BEGIN RAISE EXCEPTION 'could not extend file' USING ERRCODE = 'disk_full'; END"
    postgres.run(f"CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $${raising}$$", full)
    postgres.run("CREATE TRIGGER no_room BEFORE INSERT ON records EXECUTE FUNCTION no_room()", full)
    postgres.run("UPDATE alembic_version SET version_num = '0099'", database)
    Store().add([sample_record()])
    with socket.create_server(("127.0.0.1", 0)) as ours:
        closed_port = ours.getsockname()[1]
    wanted = {
        postgres.url(database, password=PASSWORD + "x"): "refused the user or the password",
        postgres.url(database, password=""): "refused the user or the password",
        url.replace(str(postgres.port), str(closed_port)): "cannot be reached",
        postgres.url(database, "crowded"): "no free connection",
        postgres.url(full): "out of disk space",
        url: "newer GearVision",
        postgres.url("absent"): "does not exist",
        url + "?sslmode=require": "No secure connection",
        postgres.url(database, password="") + f"?password={PASSWORD}&colour=red": "cannot be read",
    }
    for address, words in wanted.items():
        status, out, error = call("records", "sync", "--plant", address)
        assert (status, words in error, PASSWORD in out + error) == (2, True, False), error
    assert PASSWORD not in call("measure", "gear.png", "--plant", url)[2]
    with refused("bad_value", "password"):
        Station().change(plant=url)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the stations are forked")
@pytest.mark.soak
def test_killing_the_station_or_the_server_loses_and_doubles_nothing(postgres):
    ended = subprocess.run([sys.executable, "-m", "tests.plant.test_plant"], cwd=ROOT, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


def kill_during_syncs():
    """Each kill comes at a random moment after the sync has stored its first batch, and before it has ended."""
    postgres, store, moments, kills = Postgres(), Store(), random.Random(0), 0
    try:
        url, sync.BATCH, stored = postgres.url(database := postgres.new_database()), 2, 0
        while kills < runs(6, 100):
            while waiting(store, Server(url).name).records < 30:
                new = store.add([sample_record(), sample_record()], keep_images=False)
                store.void(new[0].id, "every second one", "")
                stored += 2
            reader, writer = os.pipe()
            if not (child := os.fork()):
                sync.set_mark = telling(sync.set_mark, writer)
                with suppress(GearVisionError):
                    sync.sync(store, Server(url))
                    os._exit(0)
                os._exit(1)
            os.close(writer)
            os.read(reader, 1)
            time.sleep(moments.uniform(0, 0.06))
            postgres.kill() if kills % 2 else os.kill(child, signal.SIGKILL)
            was_cut_off = os.waitpid(child, 0)[1] != 0
            os.close(reader)
            kills % 2 and postgres.start()
            kills += was_cut_off
        sync.sync(store, Server(url))
        assert Archive(Server(url)).find(Selection()) == store.find(Selection())
        counts = [
            postgres.run(f"SELECT count(*) FROM {table}", database)[0][0] for table in ("records", "results", "voids")
        ]
        assert counts == [stored, stored, stored // 2]
    finally:
        postgres.close()


def telling(set_mark, pipe):
    def told(*arguments):
        os.write(pipe, b"!")
        set_mark(*arguments)

    return told


if __name__ == "__main__":
    kill_during_syncs()
