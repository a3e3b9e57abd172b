"""Runs the armhf package's programs on an emulated ARM1176. Usage: armv6.py FOLDER_OF_PROGRAMS

They have another C library than the other packages, and 32 bits. So this tries what rests on those.
"""

import getpass
import os
import re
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
[source.known]
command = "true"
user = "USER"
[source.unknown]
command = "true"
user = "no-one"
[source.counter]
file = "FOLDER/counter"
expire_seconds = 3600
[page.a]
panel = "text"
text = "{time:%Y-%m-%d %H %Z}\n{source:known}{source:unknown}\n{source:counter|bytes}\n{value:v}"
"""
# Three seconds before a signed 32-bit count of seconds ends.
START = "2038-01-19 03:14:05"
# Where the emulator puts the program's 4 GiB of addresses.
GUEST_BASE = 2**36
# The large picture has 5 MB, and is copied on its way.
MOST_KEPT_KB = 2000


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
        emulator = f"qemu-arm -cpu arm1176 -B {GUEST_BASE} -E TZ=Europe/Warsaw"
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
    # It has many bytes and few dots, since an unoptimised decoder is slow under emulation.
    Path("large.ppm").write_bytes(b"P6 900 900 65535 " + b"\0\x80\xff" * (2 * 900 * 900))


def lcdbus(words: str) -> str:
    return subprocess.run(["./lcdbus", *words.split()], capture_output=True, text=True).stdout


def warning_of(source: str) -> str:
    lines = lcdbus("status text").splitlines()
    return "".join(line for line in lines if f"{{source:{source}}}" in line)


def heap_kb(pid: str) -> int:
    """That of the emulated program, without the emulator's own."""
    maps = Path(f"/proc/{pid}/smaps").read_text()
    sizes = re.findall(r"^([0-9a-f]+)-.*?^Anonymous: +(\d+)", maps, re.MULTILINE | re.DOTALL)
    return sum(int(size) for start, size in sizes if 0 <= int(start, 16) - GUEST_BASE < 2**32)


def try_daemon(port: int, pid: str) -> None:
    def row(number: int) -> str:
        return [*lcdbus("snapshot text -").splitlines(), "", "", "", ""][number].strip()

    check("it has the time zone, and the date in 2038", lambda: row(0) == "2038-01-19 04 CET")
    # This emulator cannot adopt a command's children, so whole commands run on the emulated Pi.
    check("the runner misses a user who is not there", lambda: "no-one" in warning_of("unknown"))
    check("it finds one who is", lambda: re.search("be started|adopt", warning_of("known")))
    check(
        "a file from after 2038 is fresh, and its counter has 64 bits", lambda: row(2) == "5.0 TB"
    )
    publish = f"mosquitto_pub -h localhost -p {port} --cafile cert.pem -r -t zero/value/v/set -m hi"
    subprocess.run(publish.split(), check=True)
    check("the bridge finds a host by name, and speaks TLS", lambda: row(3) == "hi")
    before = heap_kb(pid)
    subprocess.run(["./lcdbus", "image", "dots", "large.ppm"], check=True)
    check("a large picture's memory goes back", lambda: 0 < heap_kb(pid) < before + MOST_KEPT_KB)
    print(f"ARMv6: {before} kB before the picture, and {heap_kb(pid)} kB after")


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
