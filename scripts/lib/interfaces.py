"""Each feature through each interface, small and large, from the request until the glass has it.

The panels are on an instant bus, so the times are those of lcdbus and its clients.
"""

import io
import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dbus
from PIL import Image

import broker
from service import BINARIES, PROJECT, Client, LcdprocClient, Service, free_port, on_instant_bus

RUNS = 15
WORDS = "größer north platform ticket señal harbour 12:40 Ελλάδα quiet 98% delayed".split()
WIRING = f'chip = "{os.devnull}"\ndevice = "{os.devnull}"\nrefresh_seconds = 0\n'
PANELS = {
    "128x64": 'controller = "ssd1306"\nbus = "spi"\npins.rs = 25\nfont = "sans"\n',
    "320x240": 'board = "ili9341-320x240"\nbacklight = false\n',
}
PAGES = """
[page.words]
when = "{value:words}"
text = "{value:words}"
[page.list]
when = "{value:list}"
rows = [{ each = "{value:list}", sort = "{item:n}", cells = ["{item:name}", "{item:n}"] }]
"""
ROOT = "/io/lcdbus1"
NUMBERS = itertools.count()

# The feature with its size, the interface, and what sends the input with some number.
Case = tuple[str, str, Callable[[int], object]]


def words(seed: int, count: int) -> str:
    return f"{seed} {' '.join(random.Random(seed).choices(WORDS, k=count))}"


def items(seed: int, count: int) -> list[dict[str, Any]]:
    choose = random.Random(seed)
    return [{"name": choose.choice(WORDS), "n": choose.randrange(999)} for _ in range(count)]


def photo(seed: int, side: int) -> Image.Image:
    dots = random.Random(seed).randbytes(3 * 12 * 9)
    return Image.frombytes("RGB", (12, 9), dots).resize((side, side * 3 // 4))


def packed(image: Image.Image, kind: str) -> bytes:
    file = io.BytesIO()
    image.save(file, kind)
    return file.getvalue()


class Interfaces:
    def __init__(self, daemon: Service, lcdproc_port: int, broker_port: int) -> None:
        sys.path.insert(0, str(PROJECT / "python"))
        os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = daemon.address
        import lcdbus

        self.package, self.python = lcdbus, lcdbus.Panel("p")
        self.client, self.lcdproc = Client(daemon.address), LcdprocClient(lcdproc_port)
        self.publisher = broker.publisher(broker_port)

    def command(self, *arguments: str, feed: bytes = b"") -> None:
        subprocess.run(
            [BINARIES / "lcdbus", *arguments], input=feed, check=True, capture_output=True
        )

    def frames(self) -> int:
        return int(self.client.call("p", "Panel.GetStatistics")["frames"])

    def publish(self, topic: str, payload: str) -> None:
        before, deadline = self.frames(), time.monotonic() + 5
        self.publisher.publish(f"bench/{topic}/set", payload)
        while self.frames() == before and time.monotonic() < deadline:
            time.sleep(0.0005)

    def texts(self, count: int) -> Iterator[Case]:
        name, call = f"A text of {count} words", self.client.call
        yield name, "command", lambda n: self.command("text", "p", words(n, count))
        yield name, "D-Bus", lambda n: call("p", "Canvas.SetText", "s", words(n, count))
        yield name, "Python", lambda n: self.python.text(words(n, count))
        yield name, "MQTT", lambda n: self.publish("p/text", words(n, count))
        self.python.clear()
        self.lcdproc.tell("screen_add s", "widget_add s w scroller")
        scroller = "widget_set s w 1 1 20 4 v 8 {%s}"
        yield name, "LCDproc", lambda n: self.lcdproc.tell(scroller % words(n, count))
        self.lcdproc.tell("screen_del s")
        yield from self.values(name + " in a page", "words", lambda n: words(n, count))

    def values(self, name: str, key: str, text: Callable[[int], str]) -> Iterator[Case]:
        call = self.client.call
        yield name, "command", lambda n: self.command("set", key, text(n))
        yield name, "D-Bus", lambda n: call(ROOT, "Manager.SetValue", "ss", key, text(n))
        yield name, "Python", lambda n: self.package.set_value(key, text(n))
        yield name, "MQTT", lambda n: self.publish(f"value/{key}", text(n))
        self.package.set_value(key, None)

    def lists(self, count: int) -> Iterator[Case]:
        name, call = f"A list of {count}", self.client.call
        yield from self.values(name + " in a page", "list", lambda n: json.dumps(items(n, count)))

        def rows(seed: int) -> list[dict[str, Any]]:
            return [{"left": it["name"], "right": it["n"]} for it in items(seed, min(count, 64))]

        def as_toml(seed: int) -> str:
            each = (f'{{ left = "{row["left"]}", right = {row["right"]} }}' for row in rows(seed))
            return f"rows=[{', '.join(each)}]"

        def as_options(seed: int) -> dict[str, Any]:
            return {"rows": dbus.Array(rows(seed), signature="a{sv}")}

        name = f"{min(count, 64)} rows"
        yield name, "command", lambda n: self.command("widget", "p", "w", "rows", as_toml(n))
        yield (
            name,
            "D-Bus",
            lambda n: call("p", "Canvas.SetWidget", "ssa{sv}", "w", "rows", as_options(n)),
        )
        yield name, "Python", lambda n: self.python.widget("w", "rows", rows=rows(n))
        self.python.clear()

    def pictures(self, side: int) -> Iterator[Case]:
        name, call = f"A picture {side} wide", self.client.call
        images = [photo(seed, side) for seed in range(3)]
        files = [packed(image, "JPEG") for image in images]
        yield name, "command", lambda n: self.command("image", "p", "-", feed=files[n % 3])
        yield name, "D-Bus", lambda n: call("p", "Canvas.SetImage", "aya{sv}", files[n % 3], {})
        yield name, "Python", lambda n: self.python.image(files[n % 3])
        yield name, "Python, from Pillow", lambda n: self.python.image(images[n % 3])

    def frames_and_keys(self) -> Iterator[Case]:
        call, (width, height) = self.client.call, self.python.size
        images = [photo(seed, width).resize((width, height)) for seed in range(3)]
        if "rgb" in self.python.status()["capabilities"]:
            dots, member = [image.tobytes() for image in images], "Canvas.SetColorPixels"
            yield "A frame", "Python", lambda n: self.python.color_pixels(images[n % 3])
        else:
            dots, member = [image.convert("1").tobytes() for image in images], "Canvas.SetPixels"
            yield "A frame", "Python", lambda n: self.python.pixels(images[n % 3])
        yield (
            "A frame",
            "D-Bus",
            lambda n: call("p", member, "uuuuay", 0, 0, width, height, dots[n % 3]),
        )
        yield (
            "A snapshot",
            "command",
            lambda n: self.command("snapshot", "p", "-", "--format", "png"),
        )
        yield "A snapshot", "D-Bus", lambda n: call("p", "Panel.Snapshot", "s", "png")
        yield "A notice", "command", lambda n: self.command("notify", "p", words(n, 3), "--ms", "1")
        yield "The status", "command", lambda n: self.command("status")
        self.python.clear()
        for count in 5, 250:
            with self.python.screen("menu") as screen:
                screen.menu("Stops", [words(seed, 2) for seed in range(count)])
                name = f"A key in a menu of {count}"
                yield name, "command", lambda n: self.command("key", "p", "down")
                yield name, "D-Bus", lambda n: call("p", "Panel.PressKey", "s", "down")
                yield name, "Python", lambda n: self.python.press("down")

    def cases(self) -> Iterator[Case]:
        for count in 3, 1500:
            yield from self.texts(count)
        for count in 5, 1500:
            yield from self.lists(count)
        for side in 96, 3000:
            yield from self.pictures(side)
        yield from self.frames_and_keys()


def report_for(glass: str) -> None:
    lcdproc_port, broker_port = free_port(), free_port()
    mqtt = f'[mqtt]\nbroker = "127.0.0.1:{broker_port}"\nprefix = "bench"\n'
    config = f"[panel.p]\n{WIRING}{PANELS[glass]}{PAGES}{mqtt}[lcdproc]\nlisten = {lcdproc_port}"
    with broker.mosquitto(broker_port), on_instant_bus(config) as daemon:
        time.sleep(1)
        interfaces = Interfaces(daemon, lcdproc_port, broker_port)
        for feature, interface, send in interfaces.cases():
            times, began = [], daemon.cpu_milliseconds()
            for _ in range(RUNS):
                time.sleep(0.05)
                asked = time.perf_counter()
                send(next(NUMBERS))
                interfaces.client.call("p", "Panel.Sync")
                times.append(1e3 * (time.perf_counter() - asked))
            spent = (daemon.cpu_milliseconds() - began) / RUNS
            figures = f"{statistics.median(times):.1f} ms, the daemon's CPU {spent:.1f} ms"
            print(f"{glass}: {feature}, {interface}: {figures}")


def report() -> None:
    """The Python package keeps its connection, so each glass has a process of its own."""
    for glass in PANELS:
        subprocess.run([sys.executable, "-Bu", Path(__file__), glass], check=True)


if __name__ == "__main__":
    report_for(sys.argv[1])
