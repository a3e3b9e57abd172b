"""What readings cost: fields of one JSON text, and a steady stream of messages."""

import json
import random
import tempfile
import time
from pathlib import Path

from broker import mosquitto, publisher
from looks import scene_milliseconds
from service import Client, free_port, service, wait_until

TEXT = '[panel.p]\nboard = "pcf8574"\nsize = "20x4"\nrefresh_seconds = 0\n'
DOTS = '[panel.p]\nboard = "ssd1306-128x64"\nfont = "sans"\nrefresh_seconds = 0\n'
RATE, SECONDS, CHANGES = 100, 10, 15


def stations(seed: int) -> str:
    """About 250 kB."""
    chance = random.Random(seed)

    def station(number: int) -> object:
        hours = [round(chance.uniform(-5, 30), 1) for _ in range(24)]
        return {"name": f"Station {number}", "now": {"t": hours[0], "ok": True}, "hours": hours}

    return json.dumps({"stations": [station(number) for number in range(1180)]})


def json_fields(count: int) -> float:
    """Milliseconds of CPU for each change. The glass shows one sum, whatever the count."""
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        path, new = Path(folder, "data.json"), Path(folder, "new")
        path.write_text(stations(0))
        source = f'file = "{path}"\nevery_seconds = 1\njson = "/stations/%d/now/t"\n'
        sources = "".join(f"[source.s{n}]\n{source % (39 * n)}" for n in range(count))
        formula = " + ".join(f"{{source:s{n}}}" for n in range(count))
        page = f'[source.sum]\nformula = "{formula}"\n[page.a]\ntext = "{{source:sum}}"'
        with service(TEXT + sources + page) as daemon:
            time.sleep(1.5 - time.time() % 1)
            before = daemon.cpu_milliseconds()
            for seed in range(1, CHANGES + 1):
                new.write_text(stations(seed))
                new.replace(path)
                time.sleep(1.5 - time.time() % 1)
            return (daemon.cpu_milliseconds() - before) / CHANGES


def messages(panel: str, text: str, topics: list[str]) -> tuple[float, float]:
    """The milliseconds of CPU apart from the bus, and the frames, in a second of messages."""
    port = free_port()
    mqtt = f'[mqtt]\nbroker = "127.0.0.1:{port}"\nprefix = "p"\n[source.t]\nmqtt = "t"\n'
    with mosquitto(port), service(f'{panel}{mqtt}[page.a]\ntext = "{text}"') as daemon:
        client, sender = Client(daemon.address), publisher(port)

        def frames() -> int:
            return int(client.call("p", "Panel.GetStatistics")["frames"])

        sender.publish("p/value/ready/set", 1, retain=True)
        wait_until(lambda: "ready" in client.call("/io/lcdbus1", "Manager.GetValues"))
        time.sleep(3)
        began, first, before = time.perf_counter(), frames(), scene_milliseconds(daemon)
        for number in range(RATE * SECONDS):
            time.sleep(max(0, began + number / RATE - time.perf_counter()))
            sender.publish(topics[number % len(topics)], number)
        return (scene_milliseconds(daemon) - before) / SECONDS, (frames() - first) / SECONDS


def report() -> None:
    one, thirty = json_fields(1), json_fields(30)
    print(
        f"A change of {len(stations(0)) // 1000} kB of JSON: {one:.2f} ms of CPU for one field, "
        f"{thirty:.2f} ms for 30, which is {thirty / one:.2f} times that"
    )
    unused, _ = messages(TEXT, "Idle", [f"p/value/v{number}/set" for number in range(200)])
    print(f"{RATE} messages a second into 200 unused values: {unused:.1f} ms of CPU a second")
    for name, panel in ("a 20x4", TEXT), ("a 128x64", DOTS):
        cpu, frames = messages(panel, "Count {source:t}", ["t"])
        print(f"{RATE} messages a second on {name}: {cpu:.1f} ms a second, {frames:.1f} frames/s")


if __name__ == "__main__":
    report()
