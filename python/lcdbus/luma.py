"""Lets a script that was written for luma share a panel.

In place of `device = ssd1306(i2c())`, write `device = lcdbus.luma.device("front")`.
"""

import atexit
from contextlib import suppress
from typing import Any

from luma.core.mixin import capabilities
from PIL.Image import Image

from ._canvas import Canvas
from ._errors import Error, NotSupported, Unavailable
from ._panel import Panel
from ._screen import Screen

__all__ = ["device"]


def _send(image: Image, canvas: Canvas) -> None:
    if image.mode == "1":
        canvas.pixels(image)
    else:
        canvas.color_pixels(image)


class device(capabilities):  # type: ignore[misc]
    """`options` are those of a screen, such as `priority`. `mode` suits the panel by default."""

    def __init__(
        self, panel: str, rotate: int = 0, mode: str | None = None, **options: Any
    ) -> None:
        self._panel = Panel(panel)
        status = self._panel.status()
        if status["kind"] != "graphic":
            raise NotSupported(f"panel {panel} has no dots; use lcdbus.Panel to send it text")
        has_tones = bool({"rgb", "grey"} & set(status["capabilities"]))
        mode = mode or ("RGB" if has_tones else "1")
        self._sent_mode = "RGB" if has_tones and mode != "1" else "1"
        self.capabilities(status["width"], status["height"], rotate, mode)
        self._options = {"wait_for_content": True} | options
        self._image: Image | None = None
        # There is none while it is hidden.
        self._screen: Screen | None = None
        self._is_lit_by_contrast = (
            "dimming" in status["capabilities"] and "contrast" not in status["capabilities"]
        )
        self.show()
        atexit.register(self.cleanup)

    def display(self, image: Image) -> None:
        """It waits for the glass, as luma's devices wait for their bus."""
        if image.size != self.size:
            raise ValueError(f"the image has the size {image.size}, and the device {self.size}")
        self._image = self.preprocess(image).convert(self._sent_mode)
        if self._screen:
            _send(self._image, self._screen)
            # An offline panel shows the picture once it is back.
            with suppress(Unavailable):
                self._panel.sync()

    def hide(self) -> None:
        """Leaves the glass to the other screens."""
        if self._screen:
            self._screen.close()
            self._screen = None

    def show(self) -> None:
        if not self._screen:
            self._screen = self._panel.screen("luma", **self._options)
            if self._image:
                _send(self._image, self._screen)

    def contrast(self, level: int) -> None:
        """Sets the brightness of this screen. A glass with a real contrast keeps its own."""
        if self._is_lit_by_contrast:
            # At 0 the glass would sleep, and luma's stays lit.
            percent = self._options["backlight"] = max(1, min(100, round(level * 100 / 255)))
            if self._screen:
                self._screen.backlight(percent)

    def cleanup(self) -> None:
        """With `persist` set, the last picture and brightness stay on the panel's base screen."""
        atexit.unregister(self.cleanup)
        with suppress(Error):
            if self.persist and self._image:
                _send(self._image, self._panel)
                if "backlight" in self._options:
                    self._panel.backlight(self._options["backlight"])
        self.hide()
