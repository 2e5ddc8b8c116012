"""Servers that keep a station waiting or speak another language, and the recall list of several stations."""

import socket
import struct
import threading
from contextlib import contextmanager
from dataclasses import replace

import psycopg
import pytest

from gearvision.plant import server
from gearvision.records.store import Store
from tests.support import call, call_json, check_with, sample_record

_START_UP = 196608  # the protocol's version, where other first packets ask for encryption


@contextmanager
def server_that_refuses(reply):
    """On loopback. `reply` gives the SQL state and the words for the database that is asked for."""
    listener = socket.create_server(("127.0.0.1", 0))

    def refuse(client):
        while size := client.recv(4):
            packet = client.recv(struct.unpack("!I", size)[0] - 4)
            if struct.unpack("!I", packet[:4])[0] != _START_UP:
                client.sendall(b"N")
                continue
            state, words = reply(packet.split(b"database\0")[1].split(b"\0")[0].decode())
            body = f"SFATAL\0C{state}\0M{words}\0\0".encode()
            client.sendall(b"E" + struct.pack("!I", len(body) + 4) + body)
            return

    def serve():
        while (client := listener.accept()[0]) and not ended.is_set():
            with client:
                refuse(client)
        client.close()

    ended, thread = threading.Event(), threading.Thread(target=serve)
    thread.start()
    try:
        yield listener.getsockname()[1]
    finally:
        ended.set()
        socket.create_connection(listener.getsockname()).close()
        thread.join()
        listener.close()


@pytest.mark.parametrize(
    ("state", "words", "code", "told"),
    [
        ("28P01", "Passwort-Authentifizierung für Benutzer »station« fehlgeschlagen", "plant_login", "password"),
        ("28P01", '用户 "station" Password 认证失败', "plant_login", "password"),
        ("28000", "kein Eintrag für Host »::1«, Benutzer »station«, Datenbank »gears«, SSL", "plant_login", "password"),
        ("3D000", "Datenbank »gears« existiert nicht", "plant", "does not exist"),
        ("3D000", '数据库 "gears" 不存在', "plant", "does not exist"),
        ("53300", "tut mir leid, schon zu viele Verbindungen", "plant_full", "no free connection"),
        ("57P03", "das Datenbanksystem startet", "plant_full", "or is starting"),
    ],
)
def test_a_refusal_is_understood_in_any_language(state, words, code, told):
    with server_that_refuses(lambda _: (state, words)) as port:
        error = call_json("records", "sync", "--plant", f"postgresql://station@127.0.0.1:{port}/gears")[1]["error"]
    assert (error["code"], told in error["message"]) == (code, True)


def test_a_database_that_is_named_as_its_user_is_told_from_it(postgres):
    absent, wrong_password = postgres.url("owner"), postgres.url("owner", password="wrong")
    assert "does not exist" in call("records", "sync", "--plant", absent)[2]
    assert "refused the user" in call("records", "sync", "--plant", wrong_password)[2]


def test_a_locked_table_is_given_up_and_nothing_is_lost(url, monkeypatch):
    call("records", "sync", "--plant", url)
    Store().add([sample_record()])
    monkeypatch.setitem(server._TIMEOUTS, "lock_timeout", "200ms")
    with psycopg.connect(url) as holder:
        holder.execute("LOCK TABLE records")
        assert call_json("records", "sync", "--plant", url)[1]["error"]["code"] == "plant_busy"
    assert call_json("records", "sync", "--plant", url)[1]["sent"]["records"] == 1


def test_another_stations_good_check_clears_no_gear(url, at):
    suspects = {}
    for station, verdicts in (("E1", ("pass", "fail")), ("E2", ("fail", "pass"))):
        at(station).add([sample_record(station=station)])
        Store().add_check(replace(check_with(verdicts[0]), station=station))
        (suspects[station],) = Store().add([sample_record(station=station)])
        Store().add_check(replace(check_with(verdicts[1]), station=station))
        call("records", "sync", "--plant", url)
    for flags in (("--station", "E1"), ("--station", "E*"), ()):
        listed = call_json("records", "--plant", url, "--since-good-check", *flags)[1:]
        assert [each["id"] for each in listed] == [suspects["E1"].id]
