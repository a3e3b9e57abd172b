"""RPLCD, luma.lcd and LCDd, measured without hardware."""

import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from service import Figures, LcdprocClient, free_port, running, wait_until

SCREENS = ["\n".join(letters[row : row + 20] for row in range(4)) for letters in (
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ", "abcdefghijklmnopqrstuvwxyz")]  # fmt: skip


class RecordingGpio:
    """Stands in for RPi.GPIO, and counts the writes."""

    BCM, BOARD, OUT, IN, LOW, HIGH = 11, 10, 0, 1, 0, 1

    def __init__(self) -> None:
        self.GPIO = self
        self.calls = 0

    def output(self, *_: object) -> None:
        self.calls += 1

    def __getattr__(self, name: str) -> Callable[..., None]:
        return lambda *_, **__: None


class Frame(NamedTuple):
    calls: int
    milliseconds: float
    cpu_milliseconds: float


def measure(gpio: RecordingGpio, draw: Callable[[int], None]) -> Frame:
    frames = []
    for number in range(21):
        calls, began, cpu = gpio.calls, time.perf_counter(), time.process_time()
        draw(number % 2)
        took = (time.perf_counter() - began, time.process_time() - cpu)
        frames.append(Frame(gpio.calls - calls, 1e3 * took[0], 1e3 * took[1]))
    return Frame(*(sorted(column)[len(frames) // 2] for column in zip(*frames, strict=True)))


def rplcd_20x4() -> Frame:
    gpio = RecordingGpio()
    modules: dict[str, Any] = sys.modules
    modules["RPi"] = modules["RPi.GPIO"] = gpio
    from RPLCD.gpio import CharLCD

    lcd = CharLCD(gpio.BCM, pin_rs=4, pin_e=17, pins_data=[22, 23, 24, 25], cols=20, rows=4)

    def draw(which: int) -> None:
        lcd.cursor_pos = (0, 0)
        lcd.write_string(SCREENS[which].replace("\n", ""))

    return measure(gpio, draw)


def luma_20x4() -> Frame:
    from luma.core.interface.parallel import bitbang_6800
    from luma.lcd.device import hd44780

    gpio = RecordingGpio()
    lcd = hd44780(bitbang_6800(gpio, RS=4, E=17, PINS=[22, 23, 24, 25]), 20, 4, gpio=gpio)
    return measure(gpio, lambda which: setattr(lcd, "text", SCREENS[which]))


def luma_ht1621() -> Frame:
    from luma.lcd.device import ht1621
    from PIL import Image

    gpio = RecordingGpio()
    lcd = ht1621(gpio=gpio, width=8)
    return measure(gpio, lambda which: lcd.display(Image.new("1", lcd.size, which)))


class Server(NamedTuple):
    latency_milliseconds: float
    wake_ups_a_second: float
    resident_kb: int


@contextmanager
def running_lcdd(root: Path) -> Iterator[tuple["subprocess.Popen[bytes]", int]]:
    """With its text driver, on the port that it gives. `root` is the unpacked package."""
    port, drivers = free_port(), next(root.rglob("text.so")).parent
    with tempfile.NamedTemporaryFile("w") as config, socket.socket() as probe:
        config.write(
            f"[server]\nDriverPath={drivers}/\nDriver=text\nBind=127.0.0.1\nPort={port}\n"
            "ServerScreen=no\nHeartbeat=off\nReportLevel=0\n[text]\nSize=20x4\n"
        )
        config.flush()
        command = ["stdbuf", "-oL", root / "usr/sbin/LCDd", "-f", "-c", config.name]
        with running(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
            wait_until(lambda: probe.connect_ex(("127.0.0.1", port)) == 0)
            yield server, port


def lcdd(root: Path) -> Server:
    """From a changed widget to its line in the text driver's output."""
    with running_lcdd(root) as (server, port):
        client, latencies = LcdprocClient(port), []
        client.tell("screen_add s", "widget_add s w string")
        for count in range(41):
            # So that the changes fall all over its 125 ms cycle.
            time.sleep(count * 0.037 % 0.125)
            began, text = time.perf_counter(), b"Count_%03d" % count
            client.socket.sendall(b"widget_set s w 1 1 %s\n" % text)
            next(line for line in server.stdout or () if text in line)
            latencies.append(1e3 * (time.perf_counter() - began))
        figures = Figures(server.pid)
        wake_ups = figures.wake_ups_in(10) / 10
        return Server(statistics.median(latencies), wake_ups, figures.resident_kb())


@contextmanager
def lcdd_with_status_screens(root: Path) -> Iterator[list[Figures]]:
    """LCDd, and its own client with the CPU, memory and time screens."""
    with running_lcdd(root) as (server, port):
        command = [root / "usr/bin/lcdproc", "-f", "-c", "/dev/null", "-p", str(port), *"CMT"]
        discard = running(["cat"], stdin=server.stdout, stdout=subprocess.DEVNULL)
        with discard, running(command, stderr=subprocess.DEVNULL) as client:
            yield [Figures(server.pid), Figures(client.pid)]
