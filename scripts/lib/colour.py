"""Colour panels beside luma.lcd and Pimoroni's st7789. All run real SPI code on an instant bus."""

import os
import random
import statistics
import threading
import time
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from PIL import Image, ImageDraw, ImageFont

from looks import glide, gliding_page
from oled import SECONDS, readings, spent
from service import Client, Service, on_instant_bus, service

WIRING = f'chip = "{os.devnull}"\ndevice = "{os.devnull}"\nbacklight = false\n'
SQUARE = '[panel.p]\nboard = "st7789-240x240"\n'
WIDE = '[panel.p]\nboard = "ili9341-320x240"\n'
BYSTANDER = '[panel.text]\nboard = "pcf8574"\ndevice = "/dev/null"\nrefresh_seconds = 0\n'
FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"
STILL = "refresh_seconds = 0\n"


class CountingSpi:
    """Takes the place of a SpiDev, and of GPIO lines."""

    LOW, HIGH, OUT = 0, 1, 0

    def __init__(self) -> None:
        self.bytes = 0

    def writebytes(self, data: list[int]) -> None:
        self.bytes += len(data)

    xfer = writebytes2 = writebytes

    def ignore(self, *_: object) -> None:
        pass

    open = close = setup = output = cleanup = set_value = ignore


def luma_ili9341(bus: CountingSpi) -> Any:
    from luma.core.interface.serial import spi
    from luma.lcd.device import ili9341

    return ili9341(spi(spi=bus, gpio=bus), gpio=bus)


def pimoroni_st7789(bus: CountingSpi) -> Any:
    import st7789

    with (
        patch("spidev.SpiDev", return_value=bus),
        patch("gpiodevice.get_pin", return_value=(bus, 0)),
    ):
        return st7789.ST7789(port=0, cs=0, dc=25)


def draw_lines(device: Any, font: Any, lines: list[str]) -> None:
    image = Image.new("RGB", (device.width, device.height))
    draw = ImageDraw.Draw(image)
    for row, text in enumerate(lines):
        draw.text((4, 40 * row), text, font=font, fill="white")
    device.display(image)


def each_of(count: int, totals: Callable[[], tuple[int, float]], act: Callable[[int], None]) -> str:
    act(count)
    first, began = totals()
    for number in range(count):
        act(number)
    last, ended = totals()
    return f"{(last - first) // count} bytes and {(ended - began) / count:.2f} ms of CPU"


def peer_changes(open_device: Callable[[CountingSpi], Any]) -> None:
    bus, font = CountingSpi(), ImageFont.truetype(FONT, 20)
    device = open_device(bus)
    size = device.width, device.height
    noise = [random.Random(seed).randbytes(3 * size[0] * size[1]) for seed in range(7)]

    def totals() -> tuple[int, float]:
        return bus.bytes, 1e3 * time.process_time()

    def digit(number: int) -> None:
        draw_lines(device, font, [f"Count {number % 7}"])

    def frame(number: int) -> None:
        device.display(Image.frombytes("RGB", size, noise[number % 7]))

    print(
        f"{open_device.__name__}: a digit {each_of(200, totals, digit)}; "
        f"a full frame {each_of(100, totals, frame)}"
    )


def our_changes(panel: str, size: tuple[int, int]) -> None:
    """The CPU time is the daemon's, and includes taking the calls."""
    noise = [random.Random(seed).randbytes(3 * size[0] * size[1]) for seed in range(7)]
    with on_instant_bus(f'{panel}{WIRING}{STILL}font = "sans 20"') as daemon:
        client = Client(daemon.address)

        def totals() -> tuple[int, float]:
            sent = client.call("p", "Panel.GetStatistics")["bytes"]
            return int(sent), daemon.cpu_milliseconds()

        def digit(number: int) -> None:
            client.call("p", "Canvas.SetText", "s", f"Count {number % 7}")
            client.call("p", "Panel.Sync")

        def frame(number: int) -> None:
            client.call("p", "Canvas.SetColorPixels", "uuuuay", 0, 0, *size, noise[number % 7])
            client.call("p", "Panel.Sync")

        print(
            f"lcdbus on {size[0]}x{size[1]}: a digit {each_of(200, totals, digit)}; "
            f"a full frame {each_of(100, totals, frame)}"
        )


def status_page() -> None:
    bus, font = CountingSpi(), ImageFont.truetype(FONT, 20)
    device = luma_ili9341(bus)
    with on_instant_bus(f"{WIDE}{WIRING}status_page = true") as daemon:
        # Lets every sheet show once, which fills the caches.
        time.sleep(13)
        before, first, began = spent(daemon), bus.bytes, time.process_time()
        for _ in range(SECONDS):
            draw_lines(device, font, readings())
            time.sleep(1)
        theirs, after = 1e3 * (time.process_time() - began), spent(daemon)
        print(
            f"A minute of a 320x240's status page: {after[0] - before[0]} bytes, "
            f"{after[1] - before[1]:.1f} ms of CPU, {daemon.heap_kb()} kB private; "
            f"luma.lcd {bus.bytes - first} bytes and {theirs:.1f} ms"
        )


def marquee() -> None:
    with on_instant_bus(f"{SQUARE}{WIRING}{STILL}{gliding_page('sans 28')}") as daemon:
        print(f"A colour marquee: {glide(daemon, Service.cpu_milliseconds)}")


def video() -> None:
    """Simulated, so that the colour panel's bus takes its time."""
    noise = [random.Random(seed).randbytes(3 * 240 * 240) for seed in range(30)]
    with service(SQUARE + BYSTANDER) as daemon:
        sender, bystander = Client(daemon.address), Client(daemon.address)
        waits: list[float] = []

        def send() -> None:
            for number in range(300):
                time.sleep(max(0, began + number / 30 - time.perf_counter()))
                dots = noise[number % 30]
                sender.call("p", "Canvas.SetColorPixels", "uuuuay", 0, 0, 240, 240, dots)

        began, thread = time.perf_counter(), threading.Thread(target=send)
        thread.start()
        while thread.is_alive():
            asked = time.perf_counter()
            bystander.call("text", "Canvas.SetLine", "us", 0, f"Count {len(waits) % 10}")
            bystander.call("text", "Panel.Sync")
            waits.append(1e3 * (time.perf_counter() - asked))
            time.sleep(0.013)
        shown = int(sender.call("p", "Panel.GetStatistics")["frames"])
        print(
            f"300 colour frames in {time.perf_counter() - began:.1f} s, {shown} shown; another "
            f"panel: median {statistics.median(waits):.1f} ms, longest {max(waits):.1f} ms"
        )


def report_all() -> None:
    our_changes(SQUARE, (240, 240))
    peer_changes(pimoroni_st7789)
    our_changes(WIDE, (320, 240))
    peer_changes(luma_ili9341)
    marquee()
    video()
    status_page()


if __name__ == "__main__":
    report_all()
