"""Records survive crashes, other writers and later versions, and never change."""

import os
import random
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from gearvision.base.codec import encode
from gearvision.records import database, schema
from gearvision.records.again import evaluate_again
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from tests.support import AWKWARD_NAME, ROOT, refused, runs, sample_record

LONG_AGO = "2020-02-03T12:00:00.000+00:00"


def ids(store, **selection):
    return [listing.id for listing in store.find(Selection(**selection))]


def test_a_record_comes_back_whole():
    record, store = sample_record(batch=AWKWARD_NAME, serial="'; DROP TABLE records; --", operator="Op"), Store()
    store.add([record])
    loaded = Store().load(record.id[:8])
    assert (loaded.identity, loaded.created, loaded.conditions) == (record.identity, record.created, record.conditions)
    assert loaded.measurement.to_json(curves=True) == record.measurement.to_json(curves=True)
    assert np.array_equal(loaded.crop.picture.pixels, record.crop.picture.pixels)
    assert ids(store, serial=record.identity.serial) == [record.id]


def test_filters():
    good, bad, old = sample_record(batch="A_1"), sample_record("eccentric", batch="AX1"), sample_record(batch="50%")
    old = replace(old, created=LONG_AGO, measured=LONG_AGO)
    (store := Store()).add([old, good, bad])
    assert ids(store) == [bad.id, good.id, old.id]
    assert (ids(store, batch="a_*"), ids(store, batch="*%"), ids(store, batch="A")) == ([good.id], [old.id], [])
    assert (ids(store, verdict="fail"), ids(store, part="other")) == ([bad.id], [])
    assert ids(store, until=date(2020, 2, 5)) == [old.id]
    assert ids(store, since=date.today() - timedelta(1), until=date.today()) == [bad.id, good.id]
    assert store.count(Selection()) == {"pass": 2, "fail": 1}


def test_evaluating_again_and_voiding_keep_the_record():
    (store := Store()).add([record := sample_record(), study := sample_record(study="type 1")])
    same = evaluate_again(store.load(record.id), None, "")
    assert same.result.left.single_pitch_um == pytest.approx(record.result.left.single_pitch_um, abs=0.05)
    strict = evaluate_again(store.load(record.id), replace(record.conditions.part, tolerance_class=2), "QA")
    store.add([strict])
    assert (strict.parent_id, strict.result.verdict, store.load(record.id).result.verdict) == (
        record.id,
        "fail",
        "pass",
    )
    assert ids(store, in_force=True) == [strict.id]
    store.void(strict.id, "wrong class", "QA")
    assert (store.load(strict.id).void.reason, ids(store, in_force=True), len(ids(store))) == (
        "wrong class",
        [record.id],
        3,
    )
    with refused("bad_value", "already void"):
        store.void(strict.id, "again", "")
    with refused("bad_value", "reason"):
        store.void(study.id, " ", "")


@pytest.mark.parametrize("statement", ["UPDATE records SET verdict = 'pass'", "DELETE FROM results"])
def test_the_database_itself_refuses_changes(statement):
    (store := Store()).add([sample_record()])
    with closing(sqlite3.connect(store.database.path)) as connection, pytest.raises(sqlite3.IntegrityError):
        connection.execute(statement)


def test_retention_drops_only_old_images():
    old, new = replace(sample_record(), created=LONG_AGO), sample_record()
    (store := Store()).add([old, new])
    assert store.drop_images(30) == 1
    assert (store.load(old.id).crop, store.load(old.id).result.verdict, bool(store.load(new.id).crop)) == (
        None,
        "pass",
        True,
    )
    assert evaluate_again(store.load(old.id), None, "").result.runout_um == old.result.runout_um


def test_a_backup_opens(tmp_path):
    (store := Store()).add([record := sample_record()])
    store.database.back_up(copy := tmp_path / ("copy ü#%41.sqlite" if os.name == "nt" else "copy ü?.sqlite"))
    assert encode(Store(copy).load(record.id).result) == encode(store.load(record.id).result)
    with refused("unwritable", "itself"):
        store.database.back_up(store.database.path)


def test_the_migrations_build_the_schema():
    assert ScriptDirectory(str(database.MIGRATIONS)).get_current_head() == schema.REVISION
    with Store().database.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_migration_backs_up_first_and_an_older_program_refuses_its_result(home, tmp_path, monkeypatch):
    Store().add([record := sample_record()])
    shutil.copytree(database.MIGRATIONS, later := tmp_path / "migrations")
    step = "def upgrade():\n    from alembic import op\n    op.execute('ALTER TABLE records ADD COLUMN line TEXT')\n"
    (later / "versions" / "next.py").write_text(f"revision = 'next'\ndown_revision = {schema.REVISION!r}\n{step}")
    with monkeypatch.context() as newer:
        newer.setattr(database, "MIGRATIONS", later)
        newer.setattr(schema, "REVISION", "next")
        assert ids(Store()) == [record.id]
    (backup,) = (home / "backups").glob("*.sqlite")
    assert ids(Store(backup)) == [record.id]
    with refused("newer_version", "Update"):
        Store()


def test_a_file_that_is_no_database_is_named_and_left_alone(home):
    home.mkdir()
    (home / "records.sqlite").write_bytes(b"minutes of a meeting" * 100)
    with refused("storage", "records.sqlite"):
        Store()
    assert (home / "records.sqlite").read_bytes() == b"minutes of a meeting" * 100


def test_two_programs_write_at_once_to_a_new_database():
    script = "from tests.support import *\nfrom gearvision.records.store import Store\nsample_record(); input()\n"
    script += "for _ in range(15): Store().add([sample_record()])"
    writers = [subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, stdin=subprocess.PIPE) for _ in range(2)]
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.close()
    assert [writer.wait(120) for writer in writers] == [0, 0]
    assert len(ids(Store())) == 30


@pytest.mark.parametrize(("kind", "options"), [("nfs4", "rw"), ("cifs", "rw"), ("NTFS", "rw,remote")])
def test_records_are_not_kept_on_a_network_share(kind, options, tmp_path, monkeypatch):
    def mount(place, fstype, opts="rw"):
        return SimpleNamespace(device="server:/gears", mountpoint=str(place), fstype=fstype, opts=opts)

    mounts = [mount("/", "ext4"), mount(tmp_path / "share", kind, options), mount(tmp_path / "share" / "disk", "ext4")]
    monkeypatch.setattr("psutil.disk_partitions", lambda all: mounts)
    with refused("storage", "network share (server:/gears)", "GEARVISION_HOME"):
        Store(tmp_path / "share" / "data" / "records.sqlite")
    assert not (tmp_path / "share").exists()
    for local in ("shared", "share/disk"):
        assert Store(tmp_path / local / "records.sqlite").find(Selection()) == []


@pytest.mark.skipif(not hasattr(os, "fork"), reason="the writers are forked")
@pytest.mark.soak
def test_killing_the_writer_loses_no_acknowledged_record():
    killer = subprocess.run(
        [sys.executable, "-m", "tests.records.test_records"], cwd=ROOT, capture_output=True, text=True, check=True
    )
    acknowledged, store = killer.stdout.split(), Store()
    assert len(acknowledged) > runs(5, 50)
    assert set(acknowledged) <= set(ids(store))
    with store.database.transaction() as connection:
        assert connection.exec_driver_sql("PRAGMA integrity_check").scalar() == "ok"
    assert all(store.load(each).crop.picture.pixels.any() for each in ids(store))


def kill_writers():
    """Fork a writer many times and kill it at a random moment. Each prints the id of every record it has stored."""
    import signal

    from gearvision.records import packing

    record, moments = sample_record(), random.Random(0)
    rows = packing.rows_of(record, True)
    # With packing done beforehand, the kills land in the transaction itself.
    packing.rows_of = lambda own, _: replace(rows, record=rows.record | {"id": own.id, "gear_id": own.id})
    for _ in range(runs(12, 100)):
        if not (child := os.fork()):
            while True:
                Store().add([own := replace(record, id=os.urandom(18).hex())])
                os.write(1, f"{own.id}\n".encode())
        time.sleep(moments.uniform(0, 0.15))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


if __name__ == "__main__":
    kill_writers()
