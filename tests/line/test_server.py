"""What is not a controller's proper frame is refused, and the station goes on. All is on loopback."""

import socket
import struct
import threading
from contextlib import closing, suppress

import numpy as np
import pytest

from benchmarks.controller import Refused
from gearvision.line import server
from gearvision.records.selection import Selection
from gearvision.records.store import Store
from gearvision.station.station import Station
from tests.support import call

READ = struct.pack(">HHHBBHH", 1, 0, 6, 1, 4, 0, 7)


def is_closed(controller):
    with suppress(ConnectionError):
        return controller.socket.recv(1) == b""
    return True


def test_a_wrong_request_gets_its_exception_code_and_changes_nothing(cell):
    controller = cell.start()
    for pdu, unit, code in (
        (struct.pack(">BHH", 4, 0, 1), 2, 11),
        (struct.pack(">BHH", 5, 0, 0xFF00), 1, 1),
        (struct.pack(">BHH", 8, 4, 0), 1, 1),  # "listen only" would silence a server that obeyed it
        (struct.pack(">BHH", 4, 2, 7), 1, 2),
        (struct.pack(">BHH", 6, 57, 1), 1, 2),
        (struct.pack(">BHHB", 16, 0, 58, 116) + b"\0A" * 58, 1, 2),
        (struct.pack(">BHH", 3, 0, 0), 1, 3),
        (struct.pack(">BHHBH", 16, 0, 2, 4, 9), 1, 3),
        (b"\x06\x00", 1, 3),
    ):
        with pytest.raises(Refused) as refusal:
            controller.exchange(pdu, unit)
        assert refusal.value.args == (code,), pdu
    assert (controller.read(3, 0, 49), controller.inputs().number) == ((0,) * 49, 0)


def test_a_frame_with_no_sound_header_or_no_end_closes_only_its_own_connection(cell, monkeypatch):
    monkeypatch.setattr(server, "_REST_OF_A_FRAME_S", 0.2)
    controller = cell.start()
    for data in (
        b"GET / HTTP/1.1\r\n\r\n",
        struct.pack(">HHHB", 1, 0, 60000, 1),
        struct.pack(">HHHB", 1, 0, 0, 1),
        READ[:9],
    ):
        (other := cell.connect()).socket.sendall(data)
        assert is_closed(other)
    assert controller.ask(1).verdict == 1


def test_every_frame_with_a_sound_header_is_answered(cell):
    controller, rng = cell.start(), np.random.default_rng(0)
    for _ in range(300):
        with suppress(Refused):
            controller.exchange(bytes([rng.choice([3, 4, 6, 16, 23, rng.integers(256)])]) + rng.bytes(rng.integers(12)))
    assert controller.ask(1).verdict == 1


def test_too_many_connections_are_refused_until_one_has_fallen_silent(cell, monkeypatch):
    monkeypatch.setattr(server, "_GONE_AFTER_S", 1000)
    held = [cell.start(), *(cell.connect() for _ in range(server.MOST_CONNECTIONS - 1))]
    for each in held:
        each.inputs()
    assert is_closed(cell.connect())
    monkeypatch.setattr(server, "_GONE_AFTER_S", 0)
    assert cell.connect().ask(1).verdict == 1
    assert is_closed(held[0]) and held[-1].inputs().number == 1


def test_a_flood_that_is_never_read_does_not_stop_the_station(cell):
    def flood():
        with suppress(OSError):
            while not done.is_set():
                flooding.socket.send(READ * 1000)

    controller, flooding, done = cell.start(), cell.connect(), threading.Event()
    flooding.socket.settimeout(1)
    (thread := threading.Thread(target=flood)).start()
    verdicts = [controller.ask(number).verdict for number in (1, 2, 3)]
    done.set()
    thread.join()
    assert verdicts == [1, 1, 1]


def test_only_the_named_controller_may_connect(cell):
    assert is_closed(cell.start(controller="127.0.0.2"))
    assert cell.start(controller="127.0.0.1").ask(1).verdict == 1


def test_the_heartbeat_counts_up(cell):
    first = (controller := cell.start()).inputs().heartbeat
    assert controller.until(lambda now: now.heartbeat != first).heartbeat > first


@pytest.mark.parametrize("address", ["502", ":502", "localhost:502", "127.0.0.1", "127.0.0.1:70000"])
def test_an_address_must_be_given_in_full(address):
    status, _, error = call("serve", "--modbus", address)
    assert (status, "192.168.0.5:502" in error) == (2, True)


def test_a_port_that_is_taken_is_named():
    with closing(socket.create_server(("127.0.0.1", 0))) as taken:
        status, _, error = call("serve", "--modbus", address := f"127.0.0.1:{taken.getsockname()[1]}")
    assert (status, f"cannot listen on {address}" in error) == (2, True)


@pytest.mark.parametrize("unit", [0, 1, 255])
def test_a_controller_with_no_function_4_reads_its_verdict_from_the_mirror(cell, unit):
    controller = cell.start()
    controller.ask(3)
    mirrored = struct.unpack(">8H", controller.exchange(struct.pack(">BHH", 3, 100, 8), unit)[2:])
    assert mirrored[1:] == (1, 3, 1, 0, 1, 1, 0)


@pytest.mark.parametrize(("read_at", "count"), [(57, 1), (99, 2), (104, 5)])
def test_a_write_whose_read_cannot_be_done_writes_nothing(cell, read_at, count):
    controller = cell.start()
    with pytest.raises(Refused, match="2"):
        controller.exchange(struct.pack(">BHHHHBH", 23, read_at, count, 0, 1, 2, 9))
    assert controller.read(3, 0, 1) == (0,)


def test_the_mirror_cannot_be_written(cell):
    with pytest.raises(Refused, match="2"):
        cell.start().exchange(struct.pack(">BHH", 6, 103, 1))


def test_a_controller_that_writes_on_every_scan_never_makes_the_station_busy_with_an_old_number(cell):
    controller, seen = cell.start(), set()
    assert controller.ask(1, serial="A").verdict == 1
    for _ in range(50):
        controller.send(1, serial="B")
        seen.add(controller.inputs()[1:5])
    assert seen == {(1, 1, 0, 17)}
    assert controller.ask(1, serial="A").verdict == 1
    cell.stage.lay("eccentric")
    assert controller.ask(2, serial="B").verdict == 2


@pytest.mark.parametrize(("has_low_byte_first", "written"), [(False, "AB123\0old"), (True, "BA21\x003lo")])
def test_a_text_is_read_in_the_chosen_byte_order_up_to_its_first_zero(cell, has_low_byte_first, written):
    Station().change(modbus_low_byte_first=has_low_byte_first)
    cell.start().ask(1, serial=written)
    assert [each.serial for each in Store().find(Selection())] == ["AB123"]
