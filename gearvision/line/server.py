"""A Modbus TCP server of the registers, on a thread of its own.

pymodbus reads and writes the frames. The connections are kept here, since its own server takes any number of them
from anyone, and reads as fast as they send.
"""

import asyncio
import logging
import os
import socket
import struct
import threading
import time
from contextlib import suppress
from typing import Any

from pymodbus.constants import ExcCodes
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse

from gearvision.base.files import cause_of
from gearvision.line.registers import HOLDING, Registers
from gearvision.messages.errors import line_errors
from gearvision.station.line_address import controller_of, endpoint_of

UNITS = (0, 1, 255)  # the TCP guide prescribes 255 for a device that is no gateway, and allows 0
MOST_CONNECTIONS = 8
_READ_INPUTS, _WRITE_AND_READ = 4, 23
_FUNCTIONS = (3, _READ_INPUTS, 6, 16, _WRITE_AND_READ)  # reading and writing registers
_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length and unit: Modbus Messaging on TCP/IP, 3.1.3
_LENGTHS = range(2, 255)
_REST_OF_A_FRAME_S = 3.0
_GONE_AFTER_S = 10.0  # a controller that loses power closes nothing, so after this long its place may be taken
_FRAMES_A_TURN, _TURN_S = 25, 0.05  # of one connection: more would take the interpreter from the measurement


class ModbusServer:
    """It listens once it is made. `controller` is the only address that may connect, unless it is empty."""

    def __init__(self, address: str, controller: str, registers: Registers) -> None:
        host, port = endpoint_of(address)
        self._controller, self._context = controller_of(controller), _Context(registers)
        self._registers = registers
        self._framer = FramerSocket(DecodePDU(is_server=True))
        self._heard: dict[asyncio.StreamWriter, float] = {}
        self._newest = "", -_GONE_AFTER_S
        logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
        try:
            listening = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
        except OSError as error:
            cause = cause_of(OSError(error.errno, os.strerror(error.errno or 0)))
            raise line_errors.CANNOT_LISTEN(address=address, cause=cause) from error
        self.port: int = listening.getsockname()[1]
        # Windows' usual loop stops listening when a connection is reset before it has been accepted.
        self._loop, self._closing = asyncio.SelectorEventLoop(), asyncio.Event()
        self._thread = threading.Thread(target=self._run, args=(listening,), name="Modbus", daemon=True)
        self._thread.start()

    @property
    def peer(self) -> str:
        """The address of the controller that is connected, if it has been heard of late."""
        address, when = self._newest
        return address if self._heard and time.monotonic() < when + _GONE_AFTER_S else ""

    def close(self) -> None:
        self._loop.call_soon_threadsafe(self._closing.set)
        self._thread.join()

    def _run(self, listening: socket.socket) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._serve(listening))

    async def _serve(self, listening: socket.socket) -> None:
        server = await asyncio.start_server(self._converse, sock=listening)
        await self._closing.wait()
        server.close()

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        address = (writer.get_extra_info("peername") or ("",))[0]
        try:
            with suppress(OSError, EOFError, asyncio.CancelledError):
                if self._admits(address):
                    self._heard[writer] = time.monotonic()
                    await self._answer_frames(reader, writer, address)
        finally:
            self._heard.pop(writer, None)
            writer.transport.abort()

    def _admits(self, address: str) -> bool:
        if self._controller not in ("", address):
            return False
        if len(self._heard) >= MOST_CONNECTIONS:
            quietest = min(self._heard, key=self._heard.__getitem__)
            if time.monotonic() < self._heard[quietest] + _GONE_AFTER_S:
                return False
            del self._heard[quietest]
            quietest.transport.abort()
        return True

    async def _answer_frames(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, address: str) -> None:
        """Until one has no sound header, since nothing then says where the next begins."""
        while True:
            turn_ends = time.monotonic() + _TURN_S
            for _ in range(_FRAMES_A_TURN):
                start = await reader.readexactly(1)
                async with asyncio.timeout(_REST_OF_A_FRAME_S):
                    transaction, protocol, length, unit = _HEADER.unpack(
                        start + await reader.readexactly(_HEADER.size - 1)
                    )
                    if protocol != 0 or length not in _LENGTHS:
                        return
                    reply = await self._reply(await reader.readexactly(length - 1), unit)
                    reply.transaction_id, reply.dev_id = transaction, unit
                    writer.write(self._framer.buildFrame(reply))
                    await writer.drain()
                self._heard[writer] = time.monotonic()
                self._newest = address, time.monotonic()
            await asyncio.sleep(max(turn_ends - time.monotonic(), 0))

    async def _reply(self, frame: bytes, unit: int) -> Any:
        function = frame[0]
        if unit not in UNITS:
            return ExceptionResponse(function, ExcCodes.GATEWAY_NO_RESPONSE)
        if function not in _FUNCTIONS:
            return ExceptionResponse(function, ExcCodes.ILLEGAL_FUNCTION)
        try:
            request: Any = self._framer.decoder.decode(frame)
        except ModbusException:
            return ExceptionResponse(function, ExcCodes.ILLEGAL_VALUE)
        # pymodbus writes first, and would find only then that the read cannot be done.
        if function == _WRITE_AND_READ and not self._registers.holding(request.read_address, request.read_count):
            return ExceptionResponse(
                function, ExcCodes.ILLEGAL_ADDRESS if request.read_count else ExcCodes.ILLEGAL_VALUE
            )
        return await request.datastore_update(self._context, unit)


class _Context:
    """The registers, by the names that pymodbus calls."""

    def __init__(self, registers: Registers) -> None:
        self._registers = registers

    async def async_getValues(self, unit: int, function: int, address: int, count: int) -> list[int] | ExcCodes:
        if function != _READ_INPUTS:
            return self._registers.holding(address, count) or ExcCodes.ILLEGAL_ADDRESS
        values = self._registers.inputs()
        return values[address : address + count] if address + count <= len(values) else ExcCodes.ILLEGAL_ADDRESS

    async def async_setValues(self, unit: int, function: int, address: int, values: list[int]) -> ExcCodes | None:
        if address + len(values) > HOLDING:
            return ExcCodes.ILLEGAL_ADDRESS
        return None if self._registers.write(address, values) else ExcCodes.DEVICE_BUSY
