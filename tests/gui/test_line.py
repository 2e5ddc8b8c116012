"""A line controller and the window."""

from contextlib import closing

from benchmarks.controller import Controller, serving
from gearvision.messages.errors import record_errors
from gearvision.records.selection import Selection
from gearvision.records.store import Store


def test_the_window_listens_only_when_told_and_shows_its_controller(user):
    window = user.open()
    assert (user.station.line.server, window.controller.isVisible()) == (None, False)
    page = user.go(window.line)
    page.form.fill(modbus="127.0.0.1:0", modbus_controller="127.0.0.1")
    user.click(page.save)
    assert window.controller.text() == "Line: no controller"
    user.go(window.inspect)

    with closing(Controller(user.station.line.server.port)) as controller:
        window.inspect.capture.click()  # the request waits for this press
        controller.send(41, serial="R1")
        user.until(lambda: controller.inputs().number == 41)
        user.until(lambda: window.controller.text() == "Line: request 41")
        assert (controller.inputs()[3:7], window.inspect.verdict.word.text()) == ((2, 20, 1, 1), "FAIL")
        stored = [(each.serial, each.verdict) for each in user.station.model.records().find(Selection())]
        assert stored == [("R1", "fail"), ("", "pass")]

        controller.send(42, part="no such code")
        user.until(lambda: controller.inputs().number == 42)
        assert window.inspect.verdict.word.text() != "FAIL"

    user.go(page).form.fill(modbus="")
    user.click(page.save)
    assert (user.station.line.server, window.controller.isVisible()) == (None, False)


def test_a_window_that_takes_over_from_serve_repeats_its_answer_and_mends_a_storage_fault(user, monkeypatch):
    def locked(*_):
        raise record_errors.UNUSABLE(path="records", cause="database is locked")

    user.open()
    with serving() as station, closing(Controller(station.server.port)) as controller:
        first = controller.ask(2, serial="A")
    user.station.change(modbus="127.0.0.1:0")
    user.until(lambda: user.station.line.server)
    with closing(Controller(user.station.line.server.port)) as controller:
        controller.send(2, serial="A")
        user.until(lambda: controller.inputs().number == 2)
        assert (controller.inputs()[1:], user.station.model.records().last_number()) == (first[1:], 1)

        with monkeypatch.context() as database:
            database.setattr(Store, "add_rows", locked)
            controller.send(3)
            user.until(lambda: controller.inputs()[1:5] == (0, 3, 0, 5) and user.errors)
        user.until(lambda: controller.inputs().state == 1)
        assert "NOT stored" in user.error()
