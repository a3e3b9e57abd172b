"""The figures in docs/performance.md. Usage: benchmark.py UNPACKED_LCDPROC"""

import getpass
import io
import random
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import dbus
from PIL import Image

import broker
import colour
import fairness
import interfaces
import looks
import oled
import paper
import peers
import readings
import scaling
from service import BINARIES, Client, Figures, LcdprocClient, all_five, free_port, service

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


def timed(client: Client, change: Callable[[int], object], count: int, pause: float) -> list[float]:
    """The milliseconds from each change to the Sync reply."""
    samples = []
    for number in range(count):
        began = time.perf_counter()
        change(number)
        client.call("text", "Panel.Sync")
        samples.append(1e3 * (time.perf_counter() - began))
        time.sleep(pause)
    return samples


def latency(client: Client) -> float:
    def change(number: int) -> None:
        client.call("text", "Canvas.SetLine", "us", 0, f"Count {number % 10}")

    return statistics.median(timed(client, change, 201, 0.005))


def responses() -> None:
    """A key turns between two pages that differ in one character, and a client changes one.

    A call that changes nothing goes in turn with them, to show what the host and the bus add.
    """
    port, pages = free_port(), '[page.a]\ntext = "Count 1"\n[page.b]\ntext = "Count 2"\n'
    with service(f"{TEXT}{pages}[lcdproc]\nlisten = {port}") as daemon:
        client, other = Client(daemon.address), LcdprocClient(port)

        def press(_: int) -> None:
            client.call("text", "Panel.PressKey", "s", "down")

        def ask(_: int) -> None:
            client.call("text", "Panel.Sync")

        def tell(number: int) -> None:
            other.tell(f"widget_set s w 1 1 {number % 10}")

        other.tell("screen_add s", "widget_add s w string")
        keys, lines, nothing = [], [], []
        for _ in range(20):
            other.tell("screen_set s priority hidden")
            time.sleep(0.2)
            keys += timed(client, press, 50, 0.015)
            nothing += timed(client, ask, 50, 0.015)
            other.tell("screen_set s priority foreground")
            time.sleep(0.2)
            lines += timed(client, tell, 50, 0.015)
    for name, samples in ("A key", keys), ("An LCDproc line", lines), ("No change", nothing):
        percentiles = statistics.quantiles(samples, n=100)
        print(f"{name}: median {percentiles[49]:.2f} ms, 99th percentile {percentiles[98]:.2f} ms")


def commands() -> None:
    """The command notes the time itself, so the figure includes starting sh and date."""
    with tempfile.TemporaryDirectory() as folder:
        times = Path(folder, "times")
        action = f'command = "date +%s%N >>{times}"\nuser = "{getpass.getuser()}"\nquiet = true'
        with service(f'{TEXT}on_key = {{ a = "a" }}\n[action.a]\n{action}') as daemon:
            client, pressed = Client(daemon.address), []
            for _ in range(200):
                time.sleep(0.05)
                pressed.append(time.time_ns())
                client.call("text", "Panel.PressKey", "s", "a")
            time.sleep(0.1)
            runner = Figures(daemon.children()[0]).resident_kb()
        pairs = zip(pressed, times.read_text().split(), strict=True)
        percentiles = statistics.quantiles(
            [(int(end) - start) / 1e6 for start, end in pairs], n=100
        )
    print(
        f"From a key to its command: median {percentiles[49]:.1f} ms, "
        f"99th percentile {percentiles[98]:.1f} ms; the runner takes {runner} kB"
    )


def status_pages(lcdproc: Path) -> None:
    config = TEXT.replace("refresh_seconds = 0", "status_page = true")
    with service(config) as daemon, peers.lcdd_with_status_screens(lcdproc) as theirs:
        time.sleep(3)
        before = [each.cpu_milliseconds() for each in (daemon, *theirs)]
        time.sleep(60)
        after = [each.cpu_milliseconds() for each in (daemon, *theirs)]
        ours, *others = (end - start for start, end in zip(before, after, strict=True))
        print(f"A minute of status pages: CPU {ours:.1f} ms, LCDd and lcdproc {sum(others):.1f} ms")
        print(
            f"A 20x4's status page: {daemon.resident_kb()} kB, {daemon.heap_kb()} kB private, "
            f"{len(daemon.children())} helpers"
        )


def pictures() -> None:
    """A smooth picture with grain, so that its files are as large as a camera's."""
    size = 6000, 4000
    grain, slope = Image.effect_noise(size, 5), Image.linear_gradient("L").resize(size)
    photo = Image.merge("RGB", (slope, grain, slope.transpose(Image.Transpose.ROTATE_180)))
    baseline, png, progressive = io.BytesIO(), io.BytesIO(), io.BytesIO()
    photo.save(baseline, "JPEG", quality=96)
    photo.point(lambda level: level & 0xF0).save(png, "PNG", compress_level=3)
    photo.save(progressive, "JPEG", progressive=True)
    for name, file in ("baseline JPEG", baseline), ("PNG", png), ("progressive JPEG", progressive):
        with service(SLOWEST, "prlimit", f"--data={120 << 20}") as daemon:
            client, began = Client(daemon.address), time.perf_counter()
            try:
                client.call("slow", "Canvas.SetImage", "aya{sv}", file.getvalue(), {})
                outcome = f"{time.perf_counter() - began:.2f} s"
            except dbus.DBusException as refusal:
                outcome = refusal.get_dbus_message()
            client.call("slow", "Panel.Sync")
            print(f"A {name} of {file.tell() // 1000} kB: peak {daemon.peak_kb()} kB, {outcome}")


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


def main() -> int:
    for cost in "0ns", "1.5us", "20us":
        subprocess.run([BINARIES / "lcdbus", "bench", "--call-cost", cost], check=True)
        print()
    for peer in peers.rplcd_20x4, peers.luma_20x4, peers.luma_ht1621:
        calls, milliseconds, cpu = peer()
        print(f"{peer.__name__}: {calls} calls, {milliseconds:.2f} ms, CPU {cpu:.2f} ms")
    servers(Path(sys.argv[1]))
    status_pages(Path(sys.argv[1]))
    looks.report_all()
    oled.report()
    colour.report_all()
    paper.report()
    interfaces.report()
    responses()
    commands()
    broker.report()
    readings.report()
    pictures()
    flood()
    scaling.report_all()
    return 0 if fairness.report_all() else 1


if __name__ == "__main__":
    sys.exit(main())
