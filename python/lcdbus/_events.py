"""Keys and menu events, on their way from the reading thread to the program."""

import threading
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

# A program that never reads its events loses the oldest.
MOST_WAITING = 1024


class Event(NamedTuple):
    """`kind` is "key", or a menu's "select", "change" or "close"."""

    kind: str
    # The key's name, or the item's id.
    name: str
    # The item's new value, or why the menu has closed.
    value: str = ""


class Inbox:
    def __init__(self) -> None:
        self._events: deque[Event] = deque(maxlen=MOST_WAITING)
        self._changed = threading.Condition()
        self.is_closed = False

    def put(self, event: Event) -> None:
        with self._changed:
            self._events.append(event)
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self.is_closed = True
            self._changed.notify_all()

    def read(self, timeout: float | None) -> Iterator[Event]:
        """It ends once it is closed, or after `timeout` seconds with no event."""
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._events or self.is_closed, timeout)
                if not self._events:
                    return
                event = self._events.popleft()
            yield event
