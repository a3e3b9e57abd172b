"""The drawing calls, which panels and screens share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._encoding import Picture, file_of, options_of, reduced, text_of

if TYPE_CHECKING:
    from PIL.Image import Image


class Canvas(ABC):
    @abstractmethod
    def _draw(self, method: str, signature: str, *arguments: Any) -> None: ...

    def text(self, text: object) -> None:
        """Replaces all that is there with a text."""
        self._draw("SetText", "s", text_of(text))

    def line(self, row: int, text: object) -> None:
        """Replaces one row, counted from 0."""
        self._draw("SetLine", "us", row, text_of(text))

    def image(self, picture: Picture, **options: Any) -> None:
        """Replaces all that is there with a Pillow image, or a file's bytes or path.

        It is scaled and turned into dots as by `lcdbus image`, and takes the same options.
        """
        if str(options.get("fit", "")).lower() != "none":
            picture = reduced(picture)
        self._draw("SetImage", "aya{sv}", file_of(picture), options_of(options))

    def pixels(self, image: "Image", x: int = 0, y: int = 0) -> None:
        """Copies a Pillow image dot for dot. White is on, as in luma."""
        self._draw("SetPixels", "uuuuay", x, y, *image.size, image.convert("1").tobytes())

    def color_pixels(self, image: "Image", x: int = 0, y: int = 0) -> None:
        """Copies a Pillow image with its colours, to a panel that has colours or greys."""
        self._draw("SetColorPixels", "uuuuay", x, y, *image.size, image.convert("RGB").tobytes())

    def widget(self, id: str, kind: str, /, **options: Any) -> None:
        """Adds a widget, or replaces the one with this id."""
        self.widgets({id: {"kind": kind, **options}})

    def widgets(self, widgets: Mapping[str, Mapping[str, Any] | None]) -> None:
        """Sets several in one frame. Each is its options, with its "kind"; None removes it."""
        updates = []
        for id, widget in widgets.items():
            options = dict(widget or {})
            kind = "" if widget is None else options.pop("kind", "text")
            updates.append((text_of(id), text_of(kind), options_of(options)))
        self._draw("SetWidgets", "a(ssa{sv})", updates)

    def clear(self) -> None:
        self._draw("Clear", "")
