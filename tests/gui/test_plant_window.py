"""A station that sends in the background, and a desk that only views."""

from benchmarks.postgres import PASSWORD
from gearvision.records.store import Store
from tests.support import sample_record


def connect(user, url, **more):
    page = user.go(user.window.plant)
    page.form.fill(plant=url, **more)
    user.click(page.save)


def test_records_wait_are_sent_and_reach_a_desk(user, postgres, tmp_path, monkeypatch):
    url = postgres.url(postgres.new_database(), password="")
    monkeypatch.setenv("PGPASSFILE", str(passwords := tmp_path / "pgpass"))
    Store().add([sample_record(station="Line 2")])
    window = user.open()
    connect(user, url)
    user.click(user.go(window.inspect).capture)
    assert window.inspect.verdict.word.text() == "PASS"
    user.until(lambda: window.sent.text().startswith("2 waiting since"))
    assert "password" in window.sent.toolTip()

    passwords.write_text(f"*:*:*:owner:{PASSWORD}\n")
    passwords.chmod(0o600)
    connect(user, url)
    user.until(lambda: window.sent.text() == "All sent")
    user.click(user.go(window.parts).publish)
    connect(user, url)
    user.click(user.go(window.parts).save)
    assert "belongs to the plant" in user.error()

    monkeypatch.setenv("GEARVISION_HOME", str(tmp_path / "desk"))
    user.open()
    connect(user, url, is_viewer=True)
    window = user.open()
    user.until(lambda: window.page is window.batch and window.batch.figures["Gears"].text() == "2")
    assert window.batch.shown.by == "station"
    user.go(window.history).filters["station"].setText("line")
    user.until(lambda: window.history.total == 1)
