"""A screen of the program's own."""

import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from ._canvas import Canvas
from ._drawing import Drawing
from ._encoding import Variant, options_of, text_of
from ._errors import Error, Unavailable
from ._events import Event, Inbox
from ._link import Call, Received
from ._service import Instance, service

MenuItem = tuple[str, str, dict[str, Variant]]


def _menu_item(item: str | Mapping[str, Any]) -> MenuItem:
    options = {"text": item} if isinstance(item, str) else dict(item)
    id, kind = options.pop("id", options.get("text", "")), options.pop("kind", "action")
    return text_of(id), text_of(kind), options_of(options)


class Screen(Canvas):
    """Get one from `Panel.screen`. It comes back by itself after a restart of the service."""

    def __init__(self, panel_path: str, name: str, options: Mapping[str, Any]) -> None:
        self._panel_path, self._name, self._options = panel_path, text_of(name), dict(options)
        self._created = time.monotonic()
        self._drawing, self._inbox, self._lock = Drawing(), Inbox(), threading.RLock()
        self._menu: tuple[str, list[MenuItem]] | None = None
        # Where the screen is whole, and its path there.
        self._instance: Instance | None = None
        self._path = ""
        service.attempt(self._open)
        service.hold(self)

    def _create(self, instance: Instance) -> None:
        options = dict(self._options)
        if self._path and options.get("expire_ms"):
            options["expire_ms"] -= int(1000 * (time.monotonic() - self._created))
            if options["expire_ms"] <= 0:
                self._inbox.close()
        if self._inbox.is_closed:
            return
        arguments = self._name, options_of(options)
        call = Call(self._panel_path, "io.lcdbus1.Panel.CreateScreen", "sa{sv}", arguments)
        self._path, self._instance = instance.call(call)[0], instance
        for method, signature, arguments in self._drawing.steps():
            instance.call(Call(self._path, f"io.lcdbus1.Canvas.{method}", signature, arguments))
        if self._menu:
            instance.call(Call(self._path, "io.lcdbus1.Screen.SetMenu", "sa(ssa{sv})", self._menu))

    def _open(self, instance: Instance) -> None:
        with self._lock:
            if instance != self._instance:
                self._create(instance)

    def _renew(self, instance: Instance) -> None:
        if self._inbox.is_closed:
            service.release(self)
        # A pop-up would show again for no reason, so it waits for its next drawing call.
        elif not self._options.get("hide_ms"):
            self._open(instance)

    def _take(self, signal: Received) -> None:
        if signal.member == "InterfacesRemoved" and signal.body[0] == self._path:
            self._inbox.close()
        elif (signal.path, signal.member) == (self._path, "Key"):
            self._inbox.put(Event("key", signal.body[0]))
        elif (signal.path, signal.member) == (self._path, "MenuEvent"):
            event = Event(*signal.body)
            # A menu that is put back must show what the person has chosen since.
            for id, _, options in self._menu[1] if self._menu else ():
                if (event.kind, event.name) == ("change", id) and "secret" not in options:
                    options["value"] = "s", event.value
            self._inbox.put(event)

    def _call(self, member: str, signature: str, arguments: tuple[Any, ...]) -> None:
        def work(instance: Instance) -> None:
            self._open(instance)
            if self._inbox.is_closed:
                service.release(self)
                raise Unavailable(f"screen {self._name} has closed; create it again")
            instance.call(Call(self._path, f"io.lcdbus1.{member}", signature, arguments))

        service.attempt(work)

    def _draw(self, method: str, signature: str, *arguments: Any) -> None:
        with self._lock:
            self._call(f"Canvas.{method}", signature, arguments)
            self._drawing.note((method, signature, arguments))

    def priority(self, priority: str) -> None:
        """Takes "background", "normal", "high" or "alert"."""
        with self._lock:
            self._call("Screen.SetPriority", "s", (text_of(priority),))
            self._options["priority"] = priority

    def backlight(self, percent: int) -> None:
        """Sets the level that the panel has while this screen shows."""
        with self._lock:
            self._call("Screen.SetBacklight", "u", (percent,))
            self._options["backlight"] = percent

    def menu(self, title: str, items: Iterable[str | Mapping[str, Any]]) -> None:
        """Gives the screen a menu. An item is a text, or its options with its "id" and "kind"."""
        menu = text_of(title), [_menu_item(item) for item in items]
        with self._lock:
            self._call("Screen.SetMenu", "sa(ssa{sv})", menu)
            self._menu = menu

    def events(self, timeout: float | None = None) -> Iterator[Event]:
        """Its keys and menu events, until it closes or `timeout` seconds pass with none."""
        return self._inbox.read(timeout)

    def keys(self, timeout: float | None = None) -> Iterator[str]:
        """Like `events`, for a screen with the option `keys` and no menu."""
        return (event.name for event in self.events(timeout) if event.kind == "key")

    def close(self) -> None:
        self._inbox.close()
        service.release(self)
        # A screen that cannot be reached has gone already.
        with self._lock, suppress(Error):
            if self._instance:
                self._instance.call(Call(self._path, "io.lcdbus1.Screen.Close"))

    def __enter__(self) -> "Screen":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
