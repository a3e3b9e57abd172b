"""Time and memory at some load, and at ten times as much of one thing."""

import json
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from service import Client, Figures, LcdprocClient, free_port, service

PANEL = '[panel.p]\nboard = "jlx12864"\n'
Result = tuple[float, int]


def fill(panels: int, screens: int, widgets: int) -> Result:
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


def sources(count: int) -> Result:
    """CPU time in five seconds, while one page shows so many files that keep changing."""
    with tempfile.TemporaryDirectory() as name:
        files = [Path(name, f"s{n}") for n in range(count)]
        tables = "".join(f'[source.{file.name}]\nfile = "{file}"\n' for file in files)
        text = "".join(f"{{source:{file.name}}}" for file in files)
        with service(f'{PANEL}{tables}[page.all]\ntext = "{text}"') as daemon:
            before = daemon.cpu_milliseconds()
            for second in range(5):
                for file in files:
                    file.write_text(str(second))
                time.sleep(1)
            return daemon.cpu_milliseconds() - before, daemon.heap_kb()


def derived(filters: int, graphs: int) -> Result:
    """CPU time for 300 changes of a value that so many filters, and graphs of a day, follow."""
    text = "".join(f"{{value:v|default({n})|round(1)}}" for n in range(filters))
    rows = "".join(
        f'{{ graph = "{{value:v}}", span_seconds = {86400 + n} }},' for n in range(graphs)
    )
    content = f"rows = [{rows}]" if graphs else f'text = "{text}"'
    with service(f"{PANEL}[page.all]\n{content}") as daemon:
        client, before = Client(daemon.address), daemon.cpu_milliseconds()
        for number in range(300):
            client.call("/io/lcdbus1", "Manager.SetValue", "ss", "v", str(number))
            client.call("p", "Panel.Sync")
        return daemon.cpu_milliseconds() - before, daemon.heap_kb()


def long_pages(rows: int, pages: int) -> Result:
    """CPU time for 300 changes of a number in the first row. Each row has three cells."""
    cells = (f'["{n}", "Row {n}", "{{value:v{min(n, 1)}}}"]' for n in range(rows))
    table = "".join(f"{{ cells = {row} }}," for row in cells)
    config = "".join(f"[page.p{n}]\nrows = [{table}]\ndwell_seconds = 600\n" for n in range(pages))
    with service(f'{PANEL}font = "sans"\n{config}') as daemon:
        client = Client(daemon.address)
        client.call("/io/lcdbus1", "Manager.SetValue", "ss", "v1", "7")
        before = daemon.cpu_milliseconds()
        for number in range(100, 400):
            client.call("/io/lcdbus1", "Manager.SetValue", "ss", "v0", str(number))
            client.call("p", "Panel.Sync")
        return daemon.cpu_milliseconds() - before, daemon.heap_kb()


def long_list(items: int, changes: int) -> Result:
    """CPU time in five seconds, while a page sorts half of a file's items and shows 8."""
    with tempfile.TemporaryDirectory() as name:
        file, new = Path(name, "list"), Path(name, "new")

        def write(seed: int) -> None:
            sizes = random.Random(seed).sample(range(items), items)
            new.write_text(json.dumps([{"name": f"Item {n}", "size": n} for n in sizes]))
            new.replace(file)

        write(-1)
        row = (
            f'each = "{{source:s}}", when = "{{item:size}} < {items // 2}", sort = "{{item:size}}",'
            ' limit = 8, cells = ["{index}", "{item:name}"]'
        )
        tables = f'[source.s]\nfile = "{file}"\nevery_seconds = 1\n[page.p]\nrows = [{{ {row} }}]'
        with service(PANEL + tables) as daemon:
            time.sleep(3)
            before = daemon.cpu_milliseconds()
            for second in range(5):
                if second < changes:
                    write(second)
                time.sleep(1)
            return daemon.cpu_milliseconds() - before, daemon.heap_kb()


def command_runs() -> None:
    """Twenty sources each run a command once a second."""

    def cpu_of_family(pid: int) -> float:
        ticks = Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()[13:15]
        of_ended = 1e3 * sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")
        own = Figures(pid)
        return own.cpu_milliseconds() + of_ended + sum(map(cpu_of_family, own.children()))

    tables = "".join(f'[source.s{n}]\ncommand = "echo {n}"\nevery_seconds = 1\n' for n in range(20))
    text = "".join(f"{{source:s{n}}}" for n in range(20))
    with service(f'{PANEL}{tables}[page.p]\ntext = "{text}"') as daemon:
        # The commands run on the second, so none is running at the half.
        time.sleep(3.5 - time.time() % 1)
        before = cpu_of_family(int(daemon.folder.name))
        time.sleep(30)
        each = (cpu_of_family(int(daemon.folder.name)) - before) / 600
        guard = Figures(Figures(daemon.children()[0]).children()[0]).heap_kb()
    began = os.times()
    for _ in range(600):
        subprocess.run(["/bin/sh", "-c", "echo 1"], stdout=subprocess.DEVNULL, check=True)
    bare = 1e3 * (sum(os.times()[2:4]) - sum(began[2:4])) / 600
    print(f"A run of a command: CPU {each:.2f} ms, sh alone {bare:.2f} ms, its guard {guard} kB")


def ten_readings() -> None:
    names = "time cpu memory temperature load uptime ip net_rx:lo net_tx:lo disk_free|bytes"
    text = " ".join(f"{{{name}}}" for name in names.split())
    with service(
        f'[panel.p]\nboard = "pcf8574"\nsize = "20x4"\n[page.a]\ntext = "{text}"'
    ) as daemon:
        time.sleep(3)
        before = daemon.cpu_milliseconds()
        time.sleep(60)
        print(f"A minute of ten readings: CPU {daemon.cpu_milliseconds() - before:.0f} ms")


def menu(items: int) -> Result:
    """Setting a menu, and stepping through all its items."""
    with service(PANEL) as daemon:
        client, began = Client(daemon.address), time.perf_counter()
        screen = client.call("p", "Panel.CreateScreen", "sa{sv}", "s", {})
        entries = [(str(n), "action", {"text": f"Item {n}"}) for n in range(items)]
        client.call(screen, "Screen.SetMenu", "sa(ssa{sv})", "Menu", entries)
        for _ in entries:
            client.call("p", "Panel.PressKey", "s", "down")
            client.call("p", "Panel.Sync")
        return 1e3 * (time.perf_counter() - began), daemon.heap_kb()


def lcdproc_clients(count: int) -> Result:
    """Each has a screen of four widgets, and sets every widget 200 times."""
    port = free_port()
    with service(f"{PANEL}[lcdproc]\nlisten = {port}") as daemon:
        clients = [LcdprocClient(port) for _ in range(count)]
        for client in clients:
            client.tell("screen_add s", *(f"widget_add s {row} string" for row in "1234"))
        # A new screen stays hidden for a moment, and would cost no drawing.
        time.sleep(0.3)
        began = time.perf_counter()
        for number in range(200):
            for client in clients:
                client.tell(*(f"widget_set s {row} 1 {row} {number}" for row in "1234"))
        Client(daemon.address).call("p", "Panel.Sync")
        return 1e3 * (time.perf_counter() - began), daemon.heap_kb()


def report(what: str, run: Callable[..., Result], *cases: tuple[int, ...]) -> None:
    # In turns, so that a change in the machine's speed touches all alike.
    rounds = [[run(*counts) for counts in cases] for _ in range(5)]
    for counts, results in zip(cases, zip(*rounds, strict=True), strict=True):
        milliseconds, heap = sorted(results)[len(results) // 2]
        print(f"{what} {counts}: {milliseconds:.0f} ms, heap {heap} kB")


def report_all() -> None:
    widgets = (3, 6, 25), (30, 6, 25), (3, 60, 25), (3, 6, 250)
    report("Panels, screens each, widgets each", fill, *widgets)
    report("Sources", sources, (12,), (120,))
    report("Filters, graphs", derived, (6, 0), (60, 0), (0, 6), (0, 60))
    report("Rows a page, pages", long_pages, (6, 1), (64, 1), (64, 64))
    report("Items, changes", long_list, (100, 5), (1000, 5), (10_000, 5), (10_000, 0))
    report("Items over the limit, changes", long_list, (30_000, 5))
    command_runs()
    ten_readings()
    report("Menu items", menu, (25,), (250,))
    report("LCDproc clients", lcdproc_clients, (3,), (30,))
