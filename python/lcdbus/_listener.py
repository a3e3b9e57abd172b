"""Keys that are pressed while pages show."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from ._encoding import text_of
from ._errors import Error
from ._events import Event, Inbox
from ._link import Call, Received
from ._service import Instance, service


class Listener:
    """Get one from `Panel.keys`, and loop over it."""

    def __init__(self, panel_path: str, names: Iterable[str], timeout: float | None) -> None:
        self._path, self._timeout, self._inbox = panel_path, timeout, Inbox()
        self._names = {text_of(name) for name in names} or {"*"}
        self._instance: Instance | None = None
        service.hold(self)
        try:
            service.attempt(self._renew)
        except Error:
            service.release(self)
            raise

    def _renew(self, instance: Instance) -> None:
        """The service keeps one list for each connection, so it gets those of all listeners."""
        listeners = (claim for claim in service.claims() if isinstance(claim, Listener))
        names = {name for one in listeners if one._path == self._path for name in one._names}
        instance.call(Call(self._path, "io.lcdbus1.Panel.ListenForKeys", "as", (sorted(names),)))
        self._instance = instance

    def _take(self, signal: Received) -> None:
        if (signal.path, signal.member) == (self._path, "Key") and self._names & {
            "*",
            *signal.body,
        }:
            self._inbox.put(Event("key", signal.body[0]))

    def close(self) -> None:
        self._inbox.close()
        service.release(self)
        # A service that cannot be reached has forgotten the list already.
        with suppress(Error):
            if self._instance:
                self._renew(self._instance)

    def __iter__(self) -> Iterator[str]:
        return (event.name for event in self._inbox.read(self._timeout))

    def __enter__(self) -> "Listener":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
