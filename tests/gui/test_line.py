"""A line controller and the window."""

from contextlib import closing

from benchmarks.controller import Controller
from gearvision.records.selection import Selection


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
        stored = [(each.serial, each.verdict) for each in user.station.store().find(Selection())]
        assert stored == [("R1", "fail"), ("", "pass")]

        controller.send(42, part="no such code")
        user.until(lambda: controller.inputs().number == 42)
        assert window.inspect.verdict.word.text() != "FAIL"

    user.go(page).form.fill(modbus="")
    user.click(page.save)
    assert (user.station.line.server, window.controller.isVisible()) == (None, False)
