"""Heavy clients, for the benchmark's fairness case and the soak. Each runs until it is killed."""

import multiprocessing
import random
import struct
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

import dbus

from service import Client, LcdprocClient, wait_until

KANA = ("こんにちは、ガラスのパネルです。" * 2000)[: (64 << 10) // 3]


@dataclass
class Target:
    address: str
    panel: str
    lcdproc_port: int


Load = Callable[[Target], None]


def long_texts(target: Target) -> None:
    """100 texts of 64 KiB without waiting, again and again."""
    client = Client(target.address)
    while True:
        for _ in range(100):
            client.send(target.panel, "Canvas.SetText", "s", KANA)
        with suppress(dbus.DBusException):
            client.call(target.panel, "Panel.Sync")


def frames(target: Target) -> None:
    """20,000 frames without waiting, again and again."""
    client = Client(target.address)
    dots = [dbus.ByteArray(random.Random(seed).randbytes(1024)) for seed in range(8)]
    while True:
        for number in range(20_000):
            client.send(target.panel, "Canvas.SetPixels", "uuuuay", 0, 0, 128, 64, dots[number % 8])
        with suppress(dbus.DBusException):
            client.call(target.panel, "Panel.Sync")


def is_accepted(client: Client, screen: str, widgets: object) -> bool:
    """Other heavy clients may hold all of the service's memory for a moment."""
    try:
        client.call(screen, "Canvas.SetWidgets", "a(ssa{sv})", widgets)
    except dbus.DBusException as refusal:
        if "short of memory" not in refusal.get_dbus_message():
            raise
        return False
    return True


def show_two_screens(target: Target, widgets: list[tuple[str, str, dict[str, object]]]) -> None:
    client = Client(target.address)
    for _ in range(2):
        options = {"dwell_ms": 100, "priority": "high"}
        screen = client.call(target.panel, "Panel.CreateScreen", "sa{sv}", "load", options)
        wait_until(partial(is_accepted, client, screen, widgets))
    while True:
        time.sleep(1)


def large_screens(target: Target) -> None:
    """Two screens of 15 long texts take turns, and their owner is idle."""
    show_two_screens(target, [(str(n), "text", {"text": KANA}) for n in range(15)])


def crowded_screens(target: Target) -> None:
    """Two screens of 256 texts that each fill the glass."""
    show_two_screens(target, [(str(n), "text", {"text": "crowded " * 40}) for n in range(256)])


def scrollers(target: Target) -> None:
    """254 long scrollers of each kind in turn, each over the whole glass."""
    client = LcdprocClient(target.lcdproc_port)
    client.tell("screen_add s", "screen_set s priority foreground")
    for n in range(254):
        place = f"1 1 20 6 {'hmv'[n % 3]} 1"
        client.tell(f"widget_add s {n} scroller", f"widget_set s {n} {place} {KANA[:1300]}")
    while client.ask("noop"):
        time.sleep(1)


def noise_png(side: int) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    noise = random.Random(1)
    rows = b"".join(b"\0" + noise.randbytes(3 * side) for _ in range(side))
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0))
    return (
        b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(rows, 0)) + chunk(b"IEND", b"")
    )


def pictures(target: Target) -> None:
    """A 7 MB PNG, then a call with 16 pictures of 6 megapixels. Refusals are part of the load."""
    client, png = Client(target.address), dbus.ByteArray(noise_png(1530))
    scan = dbus.ByteArray(b"P4\n3000 2000\n" + b"\x0f" * 375 * 2000)
    widgets = [(str(n), "image", {"data": scan}) for n in range(16)]
    while True:
        with suppress(dbus.DBusException):
            client.call(target.panel, "Canvas.SetImage", "aya{sv}", png, {})
            client.call(target.panel, "Canvas.SetWidgets", "a(ssa{sv})", widgets)
        time.sleep(0.1)


@contextmanager
def running(target: Target, *loads: Load) -> Iterator[None]:
    """Raises an error at the end if a load has stopped by itself."""
    spawner = multiprocessing.get_context("fork")
    processes = [spawner.Process(target=load, args=(target,)) for load in loads]
    try:
        for process in processes:
            process.start()
        yield
        if any(process.exitcode is not None for process in processes):
            raise RuntimeError("a heavy client has failed by itself")
    finally:
        for process in processes:
            process.kill()
            process.join()
