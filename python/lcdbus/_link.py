"""One connection to the system bus, and the thread that reads it."""

import struct
import threading
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from typing import Any, NamedTuple

from jeepney import DBusAddress, HeaderFields, MessageFlag, MessageType, new_method_call
from jeepney.io.threading import open_dbus_connection

from ._errors import InvalidArgs, LimitsExceeded, Unanswered, Unavailable, Undelivered, from_reply

# A slow Pi may need a minute for a large picture, behind those of other clients.
REPLY_SECONDS = 120
# The system bus hangs up on a client that sends more.
LONGEST_MESSAGE = 32 << 20
# A busy Zero can take longer than jeepney's one second.
LOGIN_SECONDS = 10


class Call(NamedTuple):
    path: str
    # Such as "io.lcdbus1.Canvas.SetText".
    member: str
    signature: str = ""
    arguments: tuple[Any, ...] = ()


class Received(NamedTuple):
    """A reply or a signal."""

    sender: str
    path: str
    member: str
    body: tuple[Any, ...]


def _received(message: Any) -> Received:
    names = HeaderFields.sender, HeaderFields.path, HeaderFields.member
    sender, path, member = (message.header.fields.get(name, "") for name in names)
    return Received(sender, path, member, message.body)


class Link:
    """Both callbacks run on the reading thread, and must make no call."""

    def __init__(self, on_signal: Callable[[Received], None], on_end: Callable[[], None]) -> None:
        try:
            self._connection = open_dbus_connection("SYSTEM", auth_timeout=LOGIN_SECONDS)
        except Exception as error:
            # jeepney's errors for a bus that hangs up or refuses have no common base.
            raise Undelivered(f"the system bus cannot be reached: {error}; start dbus") from error
        self.is_open = True
        self._waiting: dict[int, futures.Future[Any]] = {}
        self._lock = threading.Lock()
        reader = threading.Thread(target=self._read, args=(on_signal, on_end), name="lcdbus")
        reader.daemon = True
        reader.start()

    def _read(self, on_signal: Callable[[Received], None], on_end: Callable[[], None]) -> None:
        with suppress(OSError):
            while True:
                message = self._connection.receive()
                if message.header.message_type is MessageType.signal:
                    on_signal(_received(message))
                    continue
                with self._lock:
                    reply = self._waiting.pop(
                        message.header.fields.get(HeaderFields.reply_serial), None
                    )
                if reply:
                    reply.set_result(message)
        with self._lock:
            self.is_open = False
            for reply in self._waiting.values():
                reply.set_exception(Unanswered("the system bus has gone; start dbus"))
        self._connection.close()
        on_end()

    def _send(self, message: Any, reply: "futures.Future[Any]") -> None:
        with self._lock:
            if not self.is_open:
                raise Undelivered("the system bus has gone; start dbus")
            serial = next(self._connection.outgoing_serial)
            try:
                data = message.serialise(serial=serial)
            except (struct.error, TypeError, ValueError) as error:
                raise InvalidArgs(
                    f"an argument cannot be sent: {error}; check its type and range"
                ) from error
            if len(data) > LONGEST_MESSAGE:
                raise LimitsExceeded("the call has over 32 MiB; send less")
            self._waiting[serial] = reply
        with self._connection.send_lock:
            try:
                self._connection.sock.sendall(data)
            except OSError as error:
                raise Undelivered(f"the system bus has gone: {error}; start dbus") from error

    def call(self, destination: str, call: Call, may_start: bool = True) -> Received:
        interface, method = call.member.rsplit(".", 1)
        address = DBusAddress(call.path, destination, interface)
        message = new_method_call(address, method, call.signature or None, call.arguments)
        if not may_start:
            message.header.flags |= MessageFlag.no_auto_start
        reply: futures.Future[Any] = futures.Future()
        self._send(message, reply)
        try:
            answer = reply.result(REPLY_SECONDS)
        except futures.TimeoutError:
            raise Unavailable("lcdbusd does not answer; see journalctl -u lcdbus") from None
        if answer.header.message_type is MessageType.error:
            raise from_reply(answer.header.fields[HeaderFields.error_name], str(*answer.body[:1]))
        return _received(answer)
