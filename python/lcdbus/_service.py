"""The way to lcdbusd, which outlasts restarts of the service and of the bus."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

from ._errors import Error, Unanswered, Undelivered
from ._link import Call, Link, Received

NAME = "io.lcdbus1"
ROOT = "/io/lcdbus1"
BUS = "org.freedesktop.DBus"
SIGNALS = (
    f"type=signal,sender={BUS},member=NameOwnerChanged,arg0={NAME}",
    f"type=signal,sender={NAME},member=InterfacesRemoved",
)
# systemd restarts the service after 2 s, and an upgrade on a Zero keeps it away far longer.
PATIENCE_SECONDS = 30.0
RETRY_SECONDS = 0.25

T = TypeVar("T")


class Instance(NamedTuple):
    """One run of the service, as one connection sees it. Screens end with either."""

    link: Link
    unique_name: str

    def call(self, call: Call) -> tuple[Any, ...]:
        return self.link.call(self.unique_name, call).body


class Claim(Protocol):
    """Something that the service forgets when it restarts."""

    def _renew(self, instance: Instance) -> None: ...

    def _take(self, signal: Received) -> None: ...


class Service:
    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._link: Link | None = None
        self._instance: Instance | None = None
        self._has_been_found = False
        self._claims: tuple[Claim, ...] = ()
        self._has_changed = threading.Event()
        self._keeper: threading.Thread | None = None

    def _take(self, signal: Received) -> None:
        instance = self._instance
        if signal.sender == BUS and signal.member == "NameOwnerChanged":
            self._has_changed.set()
        # Any program can address a signal to this one.
        elif instance and signal.sender == instance.unique_name:
            for claim in self._claims:
                claim._take(signal)

    def _find(self, may_start: bool) -> Instance:
        with self._lock:
            if not (self._link and self._link.is_open):
                self._link = Link(self._take, self._has_changed.set)
                for rule in SIGNALS:
                    self._link.call(
                        BUS, Call("/org/freedesktop/DBus", f"{BUS}.AddMatch", "s", (rule,))
                    )
            sender = self._link.call(NAME, Call(ROOT, f"{BUS}.Peer.Ping"), may_start).sender
            self._instance, self._has_been_found = Instance(self._link, sender), True
            return self._instance

    def attempt(self, work: Callable[[Instance], T], may_repeat: bool = True) -> T:
        """If the service has been there before, this waits for it to come back."""
        deadline, instance = None, self._instance
        while True:
            try:
                return work(instance or self._find(may_start=True))
            except (Undelivered, Unanswered) as error:
                deadline = deadline or time.monotonic() + PATIENCE_SECONDS
                is_safe = may_repeat or isinstance(error, Undelivered)
                if not (is_safe and self._has_been_found and time.monotonic() < deadline):
                    raise
            if instance is None:
                time.sleep(RETRY_SECONDS)
            instance = None

    def call(self, call: Call, may_repeat: bool = True) -> tuple[Any, ...]:
        return self.attempt(lambda instance: instance.call(call), may_repeat)

    def _renew_claims(self) -> None:
        # A service that somebody has stopped stays stopped.
        instance = self._find(may_start=False)
        for claim in self._claims:
            try:
                claim._renew(instance)
            except (Undelivered, Unanswered):
                raise
            except Error as error:
                logging.getLogger("lcdbus").warning("after a restart of lcdbusd: %s", error)

    def _keep_claims(self) -> None:
        while self._has_changed.wait():
            self._has_changed.clear()
            try:
                self._renew_claims()
            except Error:
                # While the bus is there, it tells when the service comes.
                if not (self._link and self._link.is_open):
                    time.sleep(4 * RETRY_SECONDS)
                    self._has_changed.set()

    def hold(self, claim: Claim) -> None:
        with self._lock:
            self._claims += (claim,)
            if not self._keeper:
                self._keeper = threading.Thread(
                    target=self._keep_claims, name="lcdbus", daemon=True
                )
                self._keeper.start()

    def release(self, claim: Claim) -> None:
        with self._lock:
            self._claims = tuple(other for other in self._claims if other is not claim)

    def claims(self) -> tuple[Claim, ...]:
        return self._claims


service = Service()
