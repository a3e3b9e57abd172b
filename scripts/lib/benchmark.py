"""The figures in docs/performance.md. Usage: benchmark.py UNPACKED_LCDPROC"""

import random
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path

import peers
from service import BINARIES, Client, all_five, service

TEXT = """[panel.text]
controller = "hd44780"
size = "20x4"
pins = { data = [22, 23, 24, 25], rs = 4, e = 17 }
refresh_seconds = 0
"""
SLOWEST = """[panel.slow]
controller = "st7920"
bus = "serial"
pins = { clock = 11, data = 10, cs = 8 }
"""


def latency(client: Client) -> float:
    samples = []
    for count in range(201):
        began = time.perf_counter()
        client.call("text", "Canvas.SetLine", "us", 0, f"Count {count % 10}")
        client.call("text", "Panel.Sync")
        samples.append(1e3 * (time.perf_counter() - began))
        time.sleep(0.005)
    return statistics.median(samples)


def servers(lcdproc: Path) -> None:
    with service(TEXT) as daemon:
        milliseconds = latency(Client(daemon.address))
        # Lets the threads that read the configuration end.
        time.sleep(12)
        ours = peers.Server(milliseconds, daemon.wake_ups_in(10) / 10, daemon.resident_kb())
    for name, (milliseconds, wake_ups, resident) in (
        ("lcdbusd", ours),
        ("LCDd", peers.lcdd(lcdproc)),
    ):
        print(f"{name}: one character {milliseconds:.2f} ms, {wake_ups} wake-ups/s, {resident} kB")
    with service(all_five()) as daemon:
        time.sleep(12)
        print(f"lcdbusd with five panels on their status pages: {daemon.resident_kb()} kB")


def flood() -> None:
    """1,000 frames a second to the slowest panel, while another is timed."""
    frames = [random.Random(seed).randbytes(1024) for seed in range(5000)]
    with service(TEXT + SLOWEST) as daemon:
        sender, bystander = Client(daemon.address), Client(daemon.address)
        quiet = latency(bystander)
        heaps: list[int] = []

        def send() -> None:
            for number, dots in enumerate(frames):
                time.sleep(max(0, began + number / 1000 - time.perf_counter()))
                sender.call("slow", "Canvas.SetPixels", "uuuuay", 0, 0, 128, 64, dots)
                if number in (500, len(frames) - 1):
                    heaps.append(daemon.heap_kb())

        began, thread = time.perf_counter(), threading.Thread(target=send)
        thread.start()
        flooded = latency(bystander)
        thread.join()
        ended = time.perf_counter()
        shows = sender.call("slow", "Panel.Snapshot", "s", "pbm").endswith(frames[-1])
        print(
            f"Flood of {len(frames) / (ended - began):.0f} frames/s: heap {heaps[0]} kB then "
            f"{heaps[1]} kB; another panel {quiet:.2f} ms then {flooded:.2f} ms; last frame "
            f"{'shown' if shows else 'WRONG'} after {1e3 * (time.perf_counter() - ended):.0f} ms"
        )


def fill(panels: int, screens: int, widgets: int) -> tuple[float, int]:
    """Time and heap for setting every widget, one call each, until all is on the glass."""
    config = "".join(
        f'[panel.p{n}]\ncontroller = "st7567"\nchip = "chip{n}"\n'
        "pins = { clock = 1, data = 2, rs = 3, cs = 4 }\n"
        for n in range(panels)
    )
    with service(config) as daemon:
        clients = [Client(daemon.address) for _ in range(screens * panels // 16 + 1)]
        began = time.perf_counter()
        for index in range(panels * screens):
            client = clients[index // 16]
            screen = client.call(f"p{index % panels}", "Panel.CreateScreen", "sa{sv}", "s", {})
            for n in range(widgets):
                options = {"x": n % 21 * 6, "y": n // 21 * 4, "text": chr(65 + (n + index) % 26)}
                client.call(screen, "Canvas.SetWidget", "ssa{sv}", str(n), "text", options)
        for n in range(panels):
            clients[0].call(f"p{n}", "Panel.Sync")
        return 1e3 * (time.perf_counter() - began), daemon.heap_kb()


def scaling() -> None:
    cases = (3, 6, 25), (30, 6, 25), (3, 60, 25), (3, 6, 250)
    # In turns, so that a change in the machine's speed touches all alike.
    rounds = [[fill(*counts) for counts in cases] for _ in range(7)]
    for counts, results in zip(cases, zip(*rounds, strict=True), strict=True):
        milliseconds, heap = sorted(results)[len(results) // 2]
        print(f"Panels, screens each, widgets each {counts}: {milliseconds:.0f} ms, heap {heap} kB")


def main() -> None:
    for cost in "0ns", "1.5us", "20us":
        subprocess.run([BINARIES / "lcdbus", "bench", "--call-cost", cost], check=True)
        print()
    for peer in peers.rplcd_20x4, peers.luma_20x4, peers.luma_ht1621:
        calls, milliseconds, cpu = peer()
        print(f"{peer.__name__}: {calls} calls, {milliseconds:.2f} ms, CPU {cpu:.2f} ms")
    servers(Path(sys.argv[1]))
    flood()
    scaling()


if __name__ == "__main__":
    main()
