"""One panel: its base screen, its settings, and questions."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from ._canvas import Canvas
from ._encoding import text_of
from ._errors import InvalidArgs
from ._events import Event
from ._link import Call
from ._listener import Listener
from ._manager import panels
from ._screen import Screen
from ._service import BUS, ROOT, service

T = TypeVar("T")


class Panel(Canvas):
    """Drawing on it changes its base screen, which stays when the program ends."""

    def __init__(self, name: str) -> None:
        known = panels()
        if name not in known:
            advice = f"there is {', '.join(known)}" if known else "add one with sudo lcdbus add"
            raise InvalidArgs(f"there is no panel {name!r}; {advice}")
        self.name, self._path = name, f"{ROOT}/panels/{name.replace('-', '_')}"

    def _call(self, method: str, signature: str = "", *arguments: Any) -> tuple[Any, ...]:
        call = Call(self._path, f"io.lcdbus1.Panel.{method}", signature, arguments)
        return service.call(call, may_repeat=method != "PressKey")

    def _draw(self, method: str, signature: str, *arguments: Any) -> None:
        service.call(Call(self._path, f"io.lcdbus1.Canvas.{method}", signature, arguments))

    def status(self) -> dict[str, Any]:
        """Its properties, named as in `lcdbus list --json`."""
        call = Call(self._path, f"{BUS}.Properties.GetAll", "s", ("io.lcdbus1.Panel",))
        properties = service.call(call)[0].items()
        return {re.sub(r"\B(?=[A-Z])", "_", name).lower(): value for name, (_, value) in properties}

    @property
    def size(self) -> tuple[int, int]:
        """Its width and height in dots, as Pillow takes them."""
        status = self.status()
        return status["width"], status["height"]

    def backlight(self, percent: int) -> None:
        self._call("SetBacklight", "u", percent)

    def color(self, color: str) -> None:
        self._call("SetColor", "s", text_of(color))

    def contrast(self, percent: int) -> None:
        self._call("SetContrast", "u", percent)

    def power(self, on: bool) -> None:
        self._call("SetPower", "b", bool(on))

    def notify(self, text: object, *, ms: int = 0, queue: bool = False) -> None:
        """Covers the panel until all of the text has shown, or for that long."""
        self._call("QueueNotice" if queue else "Notify", "su", text_of(text), ms)

    def page(self, name: str) -> None:
        """Turns to a page of the configuration."""
        self._call("ShowPage", "s", text_of(name))

    def press(self, key: str) -> None:
        self._call("PressKey", "s", text_of(key))

    def sync(self) -> None:
        """Returns once the glass shows all that was sent."""
        self._call("Sync")

    def snapshot(self, format: str = "png") -> bytes:
        """What the glass shows, as "png", "pbm", "ppm" or "txt"."""
        return bytes(self._call("Snapshot", "s", text_of(format))[0])

    def screen(self, name: str, **options: Any) -> Screen:
        """A screen that takes turns with the others, and goes when the program ends."""
        return Screen(self._path, name, options)

    def keys(self, *names: str, timeout: float | None = None) -> Listener:
        """The keys that nothing else takes: these, or all. It covers nothing."""
        return Listener(self._path, names, timeout)

    def _put(
        self, title: str, items: list[Mapping[str, Any]], timeout: float | None
    ) -> Event | None:
        options = {"priority": "alert", "wait_for_content": True, "menu_expires": True}
        milliseconds = None if timeout is None else round(1000 * timeout)
        with self.screen("question", menu_timeout_ms=milliseconds, **options) as screen:
            screen.menu(title, items)
            answer = None
            for event in screen.events():
                if event.kind == "close":
                    return answer if event.value == "done" else None
                answer = event
        return None

    def choose(
        self, choices: Iterable[T], title: str = "Choose", *, timeout: float | None = None
    ) -> T | None:
        """Waits for a person's choice. Gives None after `back` or a time-out."""
        listed = list(choices)
        if not listed:
            raise InvalidArgs("there is nothing to choose from; give at least one choice")
        items: list[Mapping[str, Any]] = [
            {"id": number, "text": text_of(choice), "close": True}
            for number, choice in enumerate(listed)
        ]
        answer = self._put(title, items, timeout)
        return listed[int(answer.name)] if answer else None

    def ask(
        self, kind: str, title: str, *, timeout: float | None = None, **options: Any
    ) -> str | None:
        """Like `choose`, for a "number", "slider", "text" or "address", with its options."""
        answer = self._put(title, [{"id": kind, "kind": kind, "text": title, **options}], timeout)
        return answer.value if answer else None
