"""Clients connect, draw and die while the configuration is reloaded. Usage: soak.py SECONDS"""

import http.server
import io
import json
import multiprocessing
import os
import random
import signal
import sys
import threading
import time
from contextlib import suppress

import dbus
from PIL import Image

import broker
import loads
from service import (
    PROJECT,
    Client,
    Figures,
    LcdprocClient,
    Service,
    all_five,
    free_port,
    service,
    wait_until,
)

CLIENTS = 20
PANELS = ["wide", "text", "square", "blue", "digits", "colour", "paper"]
PICTURES = {"wide": "ks0108", "square": "st7920-serial", "blue": "st7567-serial"}
TEXTS = {"text": "Soak ten\nminutes.\n", "digits": "12.345678\n"}
# The daemon gets no more, so the heavy clients' pictures do not all fit.
MEMORY_CAP = 96 << 20
HEAVY = [loads.long_texts, loads.large_screens, loads.scrollers, *[loads.pictures] * 4]
# The heap at rest varies by this much, with what the allocator and the fonts' caches hold.
HEAP_SLACK_KB = 3072
# The daemon gives its free pages back five seconds after a client has gone.
UNTIL_TRIMMED = 12
WITNESS = """
[panel.witness]
controller = "hd44780"
size = "8x2"
pins = { data = [22, 23, 24, 25], rs = 4, e = 0 }
"""
COMMANDS = """
[source.hung]
command = "sleep 600"
timeout_seconds = 2
[source.quick]
command = "echo 7"
every_seconds = 1
[source.followed]
command = "while date; do sleep 1; done"
follow = true
[page.commands]
panel = "witness"
when = "{source:quick} or {source:hung} or {source:followed}"
text = "{source:quick}{source:hung}"
"""
PORT, BROKER_PORT, WEB_PORT = free_port(), free_port(), free_port()
LISTS = f"""
[panel.colour]
board = "adafruit-mini-pitft"
chip = "second"
device = "spidev1.0"
[panel.paper]
board = "waveshare-epaper-2in13-v4"
chip = "third"
device = "spidev2.0"
[source.stop]
url = "http://127.0.0.1:{WEB_PORT}/"
every_seconds = 1
[page.stop]
panel = ["colour", "paper", "wide"]
when = "{{source:stop|count}} > 0"
priority = "high"
rows = [
  {{ each = "{{source:stop}}", sort = "{{item:n}}", cells = ["{{item:name}}", "{{item:n}}"] }},
]
"""
MQTT = f"""
[mqtt]
broker = "127.0.0.1:{BROKER_PORT}"
prefix = "soak"
keys = true
snapshots = true
[source.topic]
mqtt = "topic"
[page.topic]
panel = ["wide", "square"]
font = "sans"
marquee = "smooth"
priority = "high"
when = "{{source:topic}} > 50"
rows = ["A title that is too long for its glass {{source:topic}}", {{ graph = "{{source:topic}}" }}]
"""
LCDPROC = f'[lcdproc]\npanel = "blue"\nlisten = {PORT}\n'
USUAL = (
    WITNESS
    + COMMANDS
    + MQTT
    + LISTS
    + LCDPROC
    + all_five().replace(
        "status_page = true", "status_page = true\nmenu = true\nmenu_timeout_seconds = 5"
    )
)
KEYS = ["up", "down", "left", "right", "enter", "back"]
MENU = [(kind, kind, {"text": kind}) for kind in ("action", "slider", "number", "text", "address")]
CONFIGS = [
    USUAL,
    USUAL.replace("cs = 7", "cs = 1").replace('"8x2"', '"16x2"').replace("spidev2.0", "spidev2.1"),
    USUAL.split("[panel.digits]")[0],
    USUAL + "unknown_key = true\n",
]


class Departures(http.server.BaseHTTPRequestHandler):
    """Lists of any length, and now and then an error. They end when `is_closed` is set."""

    fetches, is_closed = 0, False

    def do_GET(self) -> None:
        Departures.fetches += 1
        count = 0 if self.is_closed else random.choice([0, 3, 40, 5000])
        body = json.dumps([{"name": f"Stop {n}", "n": random.randrange(99)} for n in range(count)])
        with suppress(ConnectionError):
            self.send_response(200 if self.is_closed or random.randrange(5) else 503)
            self.end_headers()
            self.wfile.write(body.encode())

    def log_message(self, format: str, *args: object) -> None:
        pass


def picture(panel: str) -> bytes:
    return (PROJECT / f"tests/captures/{PICTURES[panel]}.u8g2.pbm").read_bytes()


def speak_lcdproc(choose: random.Random) -> None:
    client = LcdprocClient(PORT)
    client.tell("client_set name soak", "screen_add s", "widget_add s w scroller")
    while True:
        number = choose.randrange(100)
        lines = [
            f"widget_set s w 1 1 20 2 m 1 {'x' * number}y",
            f"screen_set s priority {choose.choice(['info', 'foreground', 'alert'])}",
            f"menu_add_item {{}} {number} {choose.choice(['action', 'slider', 'alpha', 'ip'])}",
            f"menu_del_item {{}} {number}",
            "menu_goto {}",
            "client_add_key Up Down",
        ]
        if not client.ask(choose.choice(lines)):
            raise ConnectionError("the service hung up")
        time.sleep(choose.random() / 10)


def speak_mqtt(choose: random.Random) -> None:
    client = broker.publisher(BROKER_PORT)
    while True:
        panel, number = choose.choice(PANELS), choose.randrange(100)
        topics = ["topic", f"soak/value/key{number}/set", f"soak/{panel}/text/set"]
        client.publish(choose.choice(topics), number)
        time.sleep(choose.random() / 10)


def animation() -> bytes:
    file, frames = io.BytesIO(), [Image.effect_noise((64, 32), 80) for _ in range(8)]
    frames[0].save(file, "GIF", save_all=True, append_images=frames[1:], duration=50, loop=0)
    return file.getvalue()


def live(address: str, seed: int) -> None:
    """Draws until it is killed. Refusals are part of the load."""
    if seed % 4 == 0:
        speak_lcdproc(random.Random(seed))
    if seed % 8 == 1:
        speak_mqtt(random.Random(seed))
    choose, client, moving = random.Random(seed), Client(address), animation()
    while True:
        with suppress(dbus.DBusException):
            panel = choose.choice(PANELS)
            options = {"priority": choose.choice(["background", "normal", "high", "alert"])}
            screen = client.call(panel, "Panel.CreateScreen", "sa{sv}", "soak", options)
            for _ in range(choose.randrange(30)):
                target, number = choose.choice([screen, screen, panel]), choose.randrange(100)
                in_sans = {"text": f"Ticket {seed}", "font": f"sans {8 + number % 8}"}
                calls: list[tuple[object, ...]] = [
                    (target, "Canvas.SetText", "s", f"żółć 中 {number} " * number),
                    (target, "Canvas.SetLine", "us", number % 3, str(seed)),
                    (target, "Canvas.SetWidget", "ssa{sv}", "b", "bar", {"value": number}),
                    (target, "Canvas.SetImage", "aya{sv}", picture("wide"), {}),
                    (target, "Canvas.SetImage", "aya{sv}", moving, {"animate": True}),
                    (target, "Canvas.SetWidget", "ssa{sv}", "t", "text", in_sans),
                    (panel, "Panel.Notify", "su", "Ding", 1 + number),
                    (panel, "Panel.Snapshot", "s", "png"),
                    (panel, "Panel.Sync"),
                    (panel, "Panel.PressKey", "s", choose.choice(KEYS)),
                    (screen, "Screen.SetMenu", "sa(ssa{sv})", "Soak", MENU),
                    ("/io/lcdbus1", "Manager.SetValue", "ss", f"key{number}", str(seed)),
                ]
                client.call(*choose.choice(calls))  # type: ignore[arg-type]
                time.sleep(choose.random() / 10)


class Witness:
    """Checks that what was accepted is still on the glass later, whatever was reloaded meanwhile.

    It has a panel of its own, which shares lines with the others and changes size with them.
    """

    def __init__(self, address: str) -> None:
        self.client, self.checks, self.lost = Client(address), 0, 0
        self.screen = self.client.call("witness", "Panel.CreateScreen", "sa{sv}", "witness", {})
        self.draw()

    def draw(self) -> None:
        self.client.call(self.screen, "Canvas.SetText", "s", str(self.checks))

    def check(self) -> None:
        glass = self.client.call("witness", "Panel.Snapshot", "s", "txt")
        self.lost += glass.decode().strip() != str(self.checks)
        self.checks += 1
        self.draw()


def churn(daemon: Service, witness: Witness, seconds: float) -> tuple[int, int, int]:
    """Gives the heap's size at rest afterwards, and how many deaths and reloads there were."""
    spawner, choose = multiprocessing.get_context("fork"), random.Random(1)
    clients = [spawner.Process(target=live, args=(daemon.address, n)) for n in range(CLIENTS)]
    deaths, reloads, end = 0, 0, time.monotonic() + seconds
    Departures.is_closed = False
    try:
        for client in clients:
            client.start()
        while time.monotonic() < end:
            time.sleep(0.1)
            victim, deaths = choose.randrange(CLIENTS), deaths + 1
            if clients[victim].exitcode is not None:
                raise RuntimeError("a client has failed by itself")
            clients[victim].kill()
            clients[victim].join()
            clients[victim] = spawner.Process(target=live, args=(daemon.address, CLIENTS + deaths))
            clients[victim].start()
            if deaths % 30 == 0:
                reloads += 1
                daemon.config.write_text(CONFIGS[reloads % len(CONFIGS)])
                os.kill(int(daemon.folder.name), signal.SIGHUP)
            if deaths % 200 == 0:
                for helper in daemon.children():
                    os.kill(helper, signal.SIGKILL)
            witness.check()
    finally:
        for client in clients:
            client.kill()
            client.join()
    # A list of any length would hide a leak, or look like one.
    Departures.is_closed = True
    daemon.config.write_text(USUAL)
    witness.client.call("/io/lcdbus1", "Manager.Reload")
    time.sleep(UNTIL_TRIMMED)
    return daemon.heap_kb(), deaths, reloads


def glass_is_right(admin: Client) -> bool:
    wanted = {panel: picture(panel) for panel in PICTURES}
    for panel, file in wanted.items():
        admin.call(panel, "Canvas.SetImage", "aya{sv}", file, {})
    for panel, text in TEXTS.items():
        admin.call(panel, "Canvas.SetText", "s", text)
        wanted[panel] = text.encode()
    # The built-in menu may still be open.
    for panel in PANELS:
        admin.call(panel, "Panel.PressKey", "s", "back")
    return all(
        admin.call(panel, "Panel.Snapshot", "s", "txt" if panel in TEXTS else "pbm") == glass
        for panel, glass in wanted.items()
    )


def main() -> int:
    seconds = float(sys.argv[1])
    web = http.server.HTTPServer(("127.0.0.1", WEB_PORT), Departures)
    threading.Thread(target=web.serve_forever, daemon=True).start()
    with broker.mosquitto(BROKER_PORT), service(USUAL, "prlimit", f"--data={MEMORY_CAP}") as daemon:
        wait_until(lambda: len(daemon.children()) == 2)
        admin, descriptors = Client(daemon.address), daemon.descriptors()
        witness = Witness(daemon.address)
        rounds = [churn(daemon, witness, 0.1 * seconds)]
        # Heavy clients leave the heap scattered. A leak would make it grow again the second time.
        for _ in range(2):
            with loads.running(loads.Target(daemon.address, "blue", PORT), *HEAVY):
                rounds.append(churn(daemon, witness, 0.2 * seconds))
            rounds.append(churn(daemon, witness, 0.25 * seconds))
        deaths, reloads = sum(part[1] for part in rounds), sum(part[2] for part in rounds)
        broker.publisher(BROKER_PORT).publish("topic", 0, retain=True)
        # The last notices and screens go first.
        wait_until(lambda: glass_is_right(admin))
        witness.client.call(witness.screen, "Screen.Close")
        wait_until(lambda: admin.call("witness", "Panel.Snapshot", "s", "txt").startswith(b"7-"))
        first, early, late = (heap for heap, _, _ in rounds[::2])
        broken = daemon.log.read_text().count("broke a rule")
        print(f"{deaths} clients killed, {reloads} reloads, {broken} broken rules, right glass")
        print(f"{witness.lost} of {witness.checks} accepted calls were lost")
        print(f"heap at rest: {first} kB, then {early} and {late} kB after the heavy clients")
        helpers = [Figures(helper).heap_kb() for helper in daemon.children()]
        updates = admin.call("paper", "Panel.GetStatistics")["frames"]
        print(f"{Departures.fetches} fetches, {updates} updates of e-paper; helpers: {helpers} kB")
        print(f"peak memory: {daemon.peak_kb()} kB")
        print(f"descriptors: {descriptors} before, {daemon.descriptors()} after")
        flat = late <= early + HEAP_SLACK_KB and daemon.descriptors() <= descriptors
        return 0 if flat and broken == 0 and witness.checks > 0 and witness.lost == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
