"""Debian's mosquitto on a private port, and what MQTT costs with it."""

import multiprocessing
import socket
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from service import Client, Figures, Service, free_port, running, service, wait_until

FLOOD_RATE, FLOOD_SECONDS = 2000, 15
PANELS = """
[panel.text]
controller = "hd44780"
size = "20x4"
pins = { data = [22, 23, 24, 25], rs = 4, e = 17 }
refresh_seconds = 0
[panel.own]
controller = "ht1621"
pins = { clock = 20, data = 21, cs = 26 }
refresh_seconds = 0
[source.count]
mqtt = "count"
[page.count]
panel = "text"
text = "Count {source:count}"
"""


@contextmanager
def mosquitto(port: int) -> Iterator[None]:
    with tempfile.NamedTemporaryFile("w") as settings, socket.socket() as probe:
        settings.write(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
        settings.flush()
        with running(["/usr/sbin/mosquitto", "-c", settings.name], stderr=subprocess.DEVNULL):
            wait_until(lambda: probe.connect_ex(("127.0.0.1", port)) == 0)
            yield


def publisher(port: int) -> Any:
    """With no loop of its own, it writes each message at once."""
    from paho.mqtt import client as mqtt
    from paho.mqtt import enums

    client: Any = mqtt.Client(enums.CallbackAPIVersion.VERSION2)
    client.connect("127.0.0.1", port, keepalive=0xFFFF)
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.loop()
    return client


def shows(client: Client, text: str) -> bool:
    """A snapshot waits for the glass."""
    return text.encode() in client.call("text", "Panel.Snapshot", "s", "txt")


def latency(client: Client, port: int) -> float:
    sender, samples = publisher(port), []
    for number in range(200):
        time.sleep(0.05)
        began = time.perf_counter()
        sender.publish("count", number % 10)
        while not shows(client, f"Count {number % 10}"):
            pass
        samples.append(1e3 * (time.perf_counter() - began))
    return statistics.median(samples)


def send_flood(port: int) -> None:
    sender, began = publisher(port), time.perf_counter()
    for number in range(1, FLOOD_RATE * FLOOD_SECONDS + 1):
        time.sleep(max(0, began + number / FLOOD_RATE - time.perf_counter()))
        sender.publish("count", number)
    # A socket that closes with the broker's answers unread would lose its last messages.
    time.sleep(1)


def flood(daemon: Service, bridge: Figures, port: int) -> None:
    client, waits = Client(daemon.address), []
    heaps: list[tuple[int, int]] = []
    sender = multiprocessing.get_context("fork").Process(target=send_flood, args=(port,))
    sender.start()
    while sender.is_alive():
        time.sleep(0.02)
        began = time.perf_counter()
        client.call("own", "Canvas.SetText", "s", str(len(heaps)))
        waits.append(1e3 * (time.perf_counter() - began))
        heaps.append((daemon.heap_kb(), bridge.heap_kb()))
    is_right = shows(client, f"Count {FLOOD_RATE * FLOOD_SECONDS}")
    print(
        f"{FLOOD_RATE} messages a second: the daemon's and the bridge's heaps are "
        f"{heaps[len(heaps) // 5]} kB then {heaps[-1]} kB; another client's 99th percentile "
        f"{statistics.quantiles(waits, n=100)[-1]:.1f} ms; the last is "
        f"{'shown' if is_right else 'WRONG'}"
    )


def report() -> None:
    port = free_port()
    with mosquitto(port), service(f'[mqtt]\nbroker = "127.0.0.1:{port}"{PANELS}') as daemon:
        client = Client(daemon.address)
        publisher(port).publish("count", "ready", retain=True)
        wait_until(lambda: shows(client, "ready"))
        bridge = Figures(daemon.children()[0])
        print(f"From a publish to the glass: median {latency(client, port):.2f} ms")
        flood(daemon, bridge, port)
        # Lets the thread that looked up the broker end.
        time.sleep(12)
        print(f"The bridge: {bridge.resident_kb()} kB, {bridge.wake_ups_in(60)} wake-ups a minute")


if __name__ == "__main__":
    report()
