"""A line controller on loopback, written from the Modbus specification alone. For benchmarks and tests."""

import json
import os
import socket
import struct
import subprocess
import sys
import threading
import time
from collections import namedtuple
from contextlib import closing, contextmanager, suppress

import numpy as np

Inputs = namedtuple("Inputs", "heartbeat state number verdict reason gears simulated obstacle")
VERDICTS = {1: "pass", 2: "fail", 3: "undecided", 4: None}
_PATIENCE_S = 120


class Refused(Exception):
    """With the exception code of the reply."""


class Controller:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), _PATIENCE_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._transaction = 0

    def close(self):
        self.socket.close()

    def exchange(self, pdu, unit=1):
        self._transaction = (self._transaction + 1) % 65536
        self.socket.sendall(struct.pack(">HHHB", self._transaction, 0, len(pdu) + 1, unit) + pdu)
        transaction, _, length, _ = struct.unpack(">HHHB", self._receive(7))
        reply = self._receive(length - 1)
        assert transaction == self._transaction
        if reply[0] & 0x80:
            raise Refused(reply[1])
        return reply

    def read(self, function, address, count):
        return struct.unpack(f">{count}H", self.exchange(struct.pack(">BHH", function, address, count))[2:])

    def inputs(self):
        return Inputs(*self.read(4, 0, 8))

    def send(self, number, part="", serial="", batch=""):
        data = number.to_bytes(2, "big") + b"".join(
            text.encode("latin-1").ljust(32, b"\0") for text in (part, serial, batch)
        )
        self.exchange(struct.pack(">BHHB", 16, 0, len(data) // 2, len(data)) + data)

    def until(self, condition):
        deadline = time.monotonic() + _PATIENCE_S
        while not condition(inputs := self.inputs()):
            assert time.monotonic() < deadline, inputs
            time.sleep(0.003)
        return inputs

    def ask(self, number, **texts):
        self.send(number, **texts)
        return self.until(lambda inputs: inputs.number == number)

    def _receive(self, count):
        data = b""
        while len(data) < count:
            if not (more := self.socket.recv(count - len(data))):
                raise ConnectionResetError
            data += more
        return data


@contextmanager
def serving(camera=None, controller=None):
    """The station with no window, on a thread of this process."""
    from gearvision.line.headless import Headless

    stopping, faults = threading.Event(), []
    with closing(Headless("127.0.0.1:0", controller, faults.append, camera)) as station:
        station.faults = faults
        thread = threading.Thread(target=station.serve, args=(stopping, lambda *_: None))
        thread.start()
        try:
            yield station
        finally:
            stopping.set()
            thread.join()


class Killed:
    """`gearvision serve` in a process, which is started again whenever it has been killed."""

    def __init__(self):
        self._process, self.port, self.starts = None, 0, 0

    def connect(self):
        if self._process is None or self._process.poll() is not None:
            self.kill()
            command = [sys.executable, "-m", "gearvision", "serve", "--modbus", f"127.0.0.1:{self.port}", "--json"]
            self._process, self.starts = (
                subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ),
                self.starts + 1,
            )
            self.port = int(json.loads(self._process.stdout.readline())["listening"].rpartition(":")[2])
            self._process.stdout.close()
        return Controller(self.port)

    def kill(self):
        if self._process:
            self._process.kill()
            self._process.wait()


def run_with_faults(requests, kills, drops, seed=0):
    """Each request has its number as its serial. Returns the answers, and how often the station was started.

    A fault comes at a random moment within one and a half times what a request takes. The controller then does as the
    manual says: it connects again, and sends the same request.
    """
    rng, station, answers, takes_s = np.random.default_rng(seed), Killed(), {}, []
    faulty = rng.choice(np.arange(4, requests + 1), kills + drops, replace=False).tolist()
    controller = station.connect()
    try:
        for number in range(1, requests + 1):
            start, before = time.monotonic(), None
            if number in faulty:
                controller.send(number, serial=str(number))
                time.sleep(rng.uniform(0, 1.5) * np.median(takes_s))
                before = controller.inputs() if rng.random() < 0.5 else None
                if number in faulty[:kills]:
                    station.kill()
                with suppress(OSError):
                    controller.close()
                controller = station.connect()
            answers[number] = answer = controller.ask(number, serial=str(number))
            assert not (before and before.number) or before[2:6] == answer[2:6]
            if number not in faulty:
                takes_s.append(time.monotonic() - start)
    finally:
        controller.close()
        station.kill()
    return answers, station.starts


def mismatches(answers, listings):
    """The requests whose records are not exactly the one that their answer stands for."""
    stored = {}
    for listing in listings:
        stored.setdefault(int(listing.serial), []).append(listing.verdict)
    promised = {number: [VERDICTS[each.verdict]] for number, each in answers.items() if each.verdict}
    return [number for number in stored.keys() | promised.keys() if stored.get(number) != promised.get(number)]
