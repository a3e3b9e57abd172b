"""How long one client waits for its replies while others are as heavy as the limits allow."""

import statistics
import sys
import time

import loads
from service import Client, free_port, service

SECONDS = 15
LONGEST_WAIT_MS = 100
CELLS = 'board = "pcf8574"\nsize = "20x4"'
DOTS = 'board = "jlx12864"'
BYSTANDER = '[panel.own]\ncontroller = "ht1621"\npins = { clock = 20, data = 21, cs = 26 }\n'

# Each has its name, the panel that it loads, and whether the service can shed it. A backlog cannot
# be shed: the bus delivers in order, so all of it has to be read, even if it is then refused.
CASES: list[tuple[str, str, list[loads.Load], bool]] = [
    ("Nothing", DOTS, [], True),
    ("Long texts on a 20x4", CELLS, [loads.long_texts], True),
    ("Long texts on a 128x64", DOTS, [loads.long_texts], True),
    ("Large screens on a 20x4", CELLS, [loads.large_screens], True),
    ("Large screens on a 128x64", DOTS, [loads.large_screens], True),
    ("Crowded screens on a 128x64", DOTS, [loads.crowded_screens], True),
    ("Scrollers on a 20x4", CELLS, [loads.scrollers], True),
    ("Scrollers on a 128x64", DOTS, [loads.scrollers], True),
    ("Pictures from three clients", DOTS, [loads.pictures] * 3, True),
    ("A backlog of pictures from twelve clients", DOTS, [loads.pictures] * 12, False),
    ("A backlog of frames", DOTS, [loads.frames], False),
]


def waits(panel: str, heavy: list[loads.Load]) -> list[float]:
    """In milliseconds from when each call was due, so a stall counts for each call it delays."""
    port = free_port()
    config = f'{BYSTANDER}[panel.busy]\n{panel}\n[lcdproc]\npanel = "busy"\nlisten = {port}\n'
    with (
        service(config) as daemon,
        loads.running(loads.Target(daemon.address, "busy", port), *heavy),
    ):
        client, began, times = Client(daemon.address), time.perf_counter(), []
        for number in range(SECONDS * 50):
            due = began + number / 50
            time.sleep(max(0, due - time.perf_counter()))
            client.call("own", "Canvas.SetText", "s", str(number))
            times.append(1e3 * (time.perf_counter() - due))
        return times


def report_all() -> bool:
    """Tells whether every load that can be shed left the other client answered in time."""
    is_fair = True
    for name, panel, heavy, can_be_shed in CASES:
        times = waits(panel, heavy)
        slow = statistics.quantiles(times, n=100)[-1]
        is_late = can_be_shed and slow > LONGEST_WAIT_MS
        is_fair &= not is_late
        print(
            f"{name}: median {statistics.median(times):.1f} ms, 99th percentile {slow:.1f} ms, "
            f"longest {max(times):.0f} ms{', TOO SLOW' if is_late else ''}"
        )
    return is_fair


if __name__ == "__main__":
    sys.exit(0 if report_all() else 1)
