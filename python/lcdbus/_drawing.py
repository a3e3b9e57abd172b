"""Remembers the fewest calls that would draw a screen again."""

from collections.abc import Iterator
from typing import Any

# A method of io.lcdbus1.Canvas, its signature and its arguments.
Step = tuple[str, str, tuple[Any, ...]]


def _hides(step: Step, earlier: Step) -> bool:
    if step[0] != earlier[0]:
        return False
    if step[0] == "SetLine":
        return bool(step[2][0] == earlier[2][0])
    (x, y, width, height), (left, top, across, down) = step[2][:4], earlier[2][:4]
    return bool(x <= left and y <= top and left + across <= x + width and top + down <= y + height)


class Drawing:
    def __init__(self) -> None:
        self._steps: list[Step] = []
        self._widgets: dict[str, Any] = {}

    def note(self, step: Step) -> None:
        """Takes a call that the service has accepted."""
        method, _, arguments = step
        if method == "SetWidgets":
            self._widgets |= {widget[0]: widget for widget in arguments[0]}
            self._widgets = {id: widget for id, widget in self._widgets.items() if widget[1]}
        elif method in ("SetLine", "SetPixels", "SetColorPixels"):
            self._steps = [earlier for earlier in self._steps if not _hides(step, earlier)] + [step]
        else:
            self._steps, self._widgets = [step], {}

    def steps(self) -> Iterator[Step]:
        yield from self._steps
        # One by one, since all their pictures together may be too much for a call.
        for widget in self._widgets.values():
            yield "SetWidgets", "a(ssa{sv})", ([widget],)
