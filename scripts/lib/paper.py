"""A partial update of a 2.13 inch e-paper, beside Waveshare's driver. Both use an instant bus."""

import importlib
import os
import sys
import time
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageFont

from colour import FONT, each_of
from service import Client, on_instant_bus

PANEL = f"""[panel.p]
board = "waveshare-epaper-2in13-v4"
chip = "{os.devnull}"
device = "{os.devnull}"
"""
ACTIVATE, UPDATE_SECONDS = [0x20], 0.4


class CountingBoard:
    """Takes the place of the driver's epdconfig."""

    RST_PIN = DC_PIN = CS_PIN = BUSY_PIN = 0

    def __init__(self) -> None:
        self.bytes, self.busy_until = 0, 0.0

    def spi_writebyte(self, data: list[int]) -> None:
        self.bytes += len(data)
        if data == ACTIVATE:
            self.busy_until = time.monotonic() + UPDATE_SECONDS

    spi_writebyte2 = spi_writebyte

    def digital_read(self, _: int) -> int:
        return int(time.monotonic() < self.busy_until)

    def delay_ms(self, milliseconds: float) -> None:
        time.sleep(milliseconds / 1000)

    def module_init(self, *_: object) -> int:
        return 0

    digital_write = module_exit = module_init


def waveshare() -> None:
    package: Any = importlib.import_module("epaper")
    sys.path.append(str(next(Path(package.__file__).parent.glob("**/waveshare_epd")).parent))
    board, font = CountingBoard(), ImageFont.truetype(FONT, 20)
    vars(importlib.import_module("waveshare_epd"))["epdconfig"] = board
    driver = importlib.import_module("waveshare_epd.epd2in13_V4").EPD()

    def digit(number: int) -> None:
        image = Image.new("1", (250, 122), 255)
        ImageDraw.Draw(image).text((4, 4), f"Count {number % 7}", font=font, fill=0)
        driver.displayPartial(driver.getbuffer(image))

    costs = each_of(24, lambda: (board.bytes, 1e3 * time.process_time()), digit)
    print(f"Waveshare's e-paper driver, left awake: an update {costs}")


def ours() -> None:
    with on_instant_bus(f'{PANEL}update_seconds = 1\nfont = "sans 20"') as daemon:
        client = Client(daemon.address)

        def totals() -> tuple[int, float]:
            return int(client.call("p", "Panel.GetStatistics")["bytes"]), daemon.cpu_milliseconds()

        def digit(number: int) -> None:
            time.sleep(0.6)
            client.call("p", "Canvas.SetText", "s", f"Count {number % 7}")
            client.call("p", "Panel.Sync")

        print(f"lcdbus on e-paper: an update {each_of(24, totals, digit)}")
    for name, keys in (
        ("a text", '[page.a]\ntext = "Hello"'),
        ("the status page", "status_page = true"),
    ):
        with on_instant_bus(PANEL + keys) as daemon:
            # Lets the threads that read the configuration end.
            time.sleep(12)
            began, wake_ups = daemon.cpu_milliseconds(), daemon.wake_ups_in(30)
            spent = daemon.cpu_milliseconds() - began
            print(f"30 s between updates of {name}: {wake_ups} wake-ups, {spent:.1f} ms of CPU")


def report() -> None:
    ours()
    waveshare()


if __name__ == "__main__":
    report()
