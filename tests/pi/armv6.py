"""Runs the armhf package's programs on an emulated ARM1176. Usage: armv6.py FOLDER_OF_PROGRAMS

They have another C library than the other packages, and 32 bits. So this tries what rests on those.
"""

import getpass
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

BUS = """<busconfig><listen>unix:path=FOLDER/bus</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""
BROKER = """user USER
listener PORT 127.0.0.1
allow_anonymous true
certfile cert.pem
keyfile key.pem
"""
CONFIG = r"""
[mqtt]
broker = "mqtts://localhost:PORT"
ca_file = "cert.pem"
prefix = "zero"
[panel.text]
board = "pcf8574"
size = "20x4"
[panel.dots]
board = "jlx12864"
[source.user]
command = "id -un"
user = "USER"
[source.counter]
file = "FOLDER/counter"
expire_seconds = 3600
[page.a]
panel = "text"
text = "{time:%Y-%m-%d %H %Z}\n{source:user}\n{source:counter|bytes}\n{value:v}"
"""
# Three seconds before a signed 32-bit count of seconds ends.
START = "2038-01-19 03:14:05"
# The picture below has 12 MB, and is copied on its way.
MOST_KEPT_KB = 6000


def check(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not holds():
        if time.monotonic() > deadline:
            sys.exit(f"FAILED - ARMv6: {what}")
        time.sleep(0.2)
    print(f"ok - ARMv6: {what}")


def install(programs: Path) -> None:
    """lcdbusd starts the helpers that lie beside it, so those are scripts that emulate them."""
    shutil.copy(programs / "lcdbusd", "lcdbusd.arm")
    for name in "lcdbus", "lcdbusd", "lcdbus-runner", "lcdbus-mqtt":
        program = Path.cwd() / "lcdbusd.arm" if name == "lcdbusd" else programs / name
        # faketime works on the emulator, which must be linked dynamically for that.
        clock = f"TZ=UTC faketime -m --exclude-monotonic -f '@{START}'"
        emulator = "qemu-arm -cpu arm1176 -E TZ=Europe/Warsaw"
        Path(name).write_text(f'#!/bin/sh\nexec env {clock} {emulator} {program} "$@"\n')
        Path(name).chmod(0o755)


def write_files(port: int) -> None:
    for name, text in ("bus.conf", BUS), ("broker.conf", BROKER), ("lcdbus.toml", CONFIG):
        text = text.replace("FOLDER", str(Path.cwd())).replace("PORT", str(port))
        Path(name).write_text(text.replace("USER", getpass.getuser()))
    request = "req -x509 -newkey rsa:2048 -nodes -days 9000 -keyout key.pem -out cert.pem"
    names = "-subj /CN=localhost -addext subjectAltName=DNS:localhost"
    words = f"openssl {request} {names} -addext basicConstraints=CA:FALSE".split()
    subprocess.run(words, check=True, capture_output=True)
    Path("counter").write_text(str(5 * 10**12))
    os.utime("counter", (2**31 + 1, 2**31 + 1))
    for name, side in ("small.pgm", 300), ("large.pgm", 3500):
        Path(name).write_bytes(b"P5 %d %d 255 " % (side, side) + b"\0\xff" * (side * side // 2))


def lcdbus(words: str) -> str:
    return subprocess.run(["./lcdbus", *words.split()], capture_output=True, text=True).stdout


def heap_kb(pid: str) -> int:
    return int(Path(f"/proc/{pid}/status").read_text().split("RssAnon:")[1].split()[0])


def try_daemon(port: int, pid: str) -> None:
    def row(number: int) -> str:
        return [*lcdbus("snapshot text -").splitlines(), "", "", "", ""][number].strip()

    check("it has the time zone, and the date in 2038", lambda: row(0) == "2038-01-19 04 CET")
    check("the runner finds a user", lambda: row(1) == getpass.getuser())
    check(
        "a file from after 2038 is fresh, and its counter has 64 bits", lambda: row(2) == "5.0 TB"
    )
    publish = f"mosquitto_pub -h localhost -p {port} --cafile cert.pem -r -t zero/value/v/set -m hi"
    subprocess.run(publish.split(), check=True)
    check("the bridge finds a host by name, and speaks TLS", lambda: row(3) == "hi")
    # The emulator keeps the code that it has translated, so that is done beforehand.
    subprocess.run(["./lcdbus", "image", "dots", "small.pgm"], check=True)
    before = heap_kb(pid)
    subprocess.run(["./lcdbus", "image", "dots", "large.pgm"], check=True)
    check("a large picture's memory goes back", lambda: heap_kb(pid) < before + MOST_KEPT_KB)
    print(f"ARMv6: {heap_kb(pid) - before} kB more than before the picture")


def main() -> None:
    programs = Path(sys.argv[1]).resolve()
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with ExitStack() as stack:

        def start(command: str) -> int:
            process = stack.enter_context(subprocess.Popen(command.split(), process_group=0))
            stack.callback(os.killpg, process.pid, 15)
            return process.pid

        os.chdir(stack.enter_context(tempfile.TemporaryDirectory()))
        os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={Path.cwd()}/bus"
        install(programs)
        write_files(port)
        start("dbus-daemon --nofork --config-file bus.conf")
        start("/usr/sbin/mosquitto -c broker.conf")
        check("the bus is there", Path("bus").exists)
        faketime = start("./lcdbusd --simulate --config lcdbus.toml")
        check("the daemon serves", lambda: "ready" in lcdbus("list"))
        try_daemon(port, Path(f"/proc/{faketime}/task/{faketime}/children").read_text().strip())


if __name__ == "__main__":
    main()
