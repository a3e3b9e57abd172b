"""An lcdbusd on a private bus, for the benchmark and the soak."""

import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dbus
import dbus.lowlevel

PROJECT = Path(__file__).resolve().parents[2]
BINARIES = PROJECT / "target/release"
BUS_CONFIG = """<busconfig><listen>{address}</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""


@contextmanager
def running(command: list[Any], **options: Any) -> Iterator["subprocess.Popen[Any]"]:
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_until(holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + 30
    while not holds():
        if time.monotonic() > deadline:
            raise TimeoutError("something that was waited for did not happen in 30 s")
        time.sleep(0.02)


class Client:
    def __init__(self, address: str) -> None:
        self.bus = dbus.bus.BusConnection(address)

    @staticmethod
    def address_of(target: str, member: str) -> tuple[str, str, str, str]:
        """`target` is a panel's name or a path, and `member` is like "Canvas.SetText"."""
        path = target if target.startswith("/") else f"/io/lcdbus1/panels/{target}"
        interface, method = f"io.lcdbus1.{member}".rsplit(".", 1)
        return "io.lcdbus1", path, interface, method

    def call(self, target: str, member: str, signature: str = "", *arguments: object) -> Any:
        address = self.address_of(target, member)
        return self.bus.call_blocking(*address, signature, arguments, byte_arrays=True)

    def send(self, target: str, member: str, signature: str, *arguments: object) -> None:
        """Like `call`, but it asks for no reply."""
        message = dbus.lowlevel.MethodCallMessage(*self.address_of(target, member))
        message.append(*arguments, signature=signature)
        message.set_no_reply(True)
        self.bus.send_message(message)
        self.bus.flush()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class LcdprocClient:
    def __init__(self, port: int) -> None:
        self.socket = socket.create_connection(("127.0.0.1", port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.lines = self.socket.makefile("r")
        self.ask("hello")

    def ask(self, line: str) -> str:
        """Gives the reply, or "" once the server has hung up."""
        self.socket.sendall(f"{line}\n".encode())
        news = ("listen ", "ignore ", "key ", "menuevent ")
        return next((reply for reply in self.lines if not reply.startswith(news)), "")

    def tell(self, *lines: str) -> None:
        for line in lines:
            if (reply := self.ask(line)) != "success\n":
                raise RuntimeError(f"{line} got {reply!r}")


class Figures:
    """What /proc says of a process."""

    def __init__(self, pid: int) -> None:
        self.folder = Path(f"/proc/{pid}")

    @staticmethod
    def field(status: Path, name: str) -> int:
        return int(status.read_text().split(f"\n{name}:")[1].split()[0])

    def resident_kb(self) -> int:
        return self.field(self.folder / "status", "VmRSS")

    def heap_kb(self) -> int:
        return self.field(self.folder / "status", "RssAnon")

    def peak_kb(self) -> int:
        return self.field(self.folder / "status", "VmHWM")

    def cpu_milliseconds(self) -> float:
        """It includes threads that have ended. Linux makes the clock's id from the process's."""
        return time.clock_gettime_ns(~int(self.folder.name) << 3 | 2) / 1e6

    def children(self) -> list[int]:
        """Those that its main thread has started."""
        listed = self.folder / "task" / self.folder.name / "children"
        return [int(child) for child in listed.read_text().split()]

    def descriptors(self) -> int:
        return len(list((self.folder / "fd").iterdir()))

    def wake_ups_in(self, seconds: float) -> int:
        def count() -> dict[Path, int]:
            threads = (self.folder / "task").glob("*/status")
            return {status: self.field(status, "voluntary_ctxt_switches") for status in threads}

        before = count()
        time.sleep(seconds)
        return sum(now - before.get(status, 0) for status, now in count().items())


class Service(Figures):
    def __init__(self, pid: int, folder: Path, address: str) -> None:
        super().__init__(pid)
        self.config, self.log, self.address = folder / "lcdbus.toml", folder / "log", address


@contextmanager
def service(config: str, *wrapper: str, simulate: bool = True) -> Iterator[Service]:
    unit = (PROJECT / "systemd/lcdbus.service").read_text()
    as_installed = dict(
        pair.split("=", 1) for pair in unit.split("\nEnvironment=")[1].split("\n")[0].split()
    )
    # In RAM, as /run is.
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        folder, address = Path(name), f"unix:path={name}/bus"
        (folder / "bus.conf").write_text(BUS_CONFIG.format(address=address))
        (folder / "lcdbus.toml").write_text(config)
        folders = {"STATE_DIRECTORY": name, "RUNTIME_DIRECTORY": name}
        environment = os.environ | as_installed | folders | {"DBUS_SYSTEM_BUS_ADDRESS": address}
        bus = ["dbus-daemon", "--nofork", "--config-file", folder / "bus.conf"]
        daemon = [BINARIES / "lcdbusd", "--config", folder / "lcdbus.toml"]
        daemon += ["--simulate"] if simulate else []
        with running(bus, stderr=subprocess.DEVNULL), (folder / "log").open("w") as log:
            wait_until((folder / "bus").exists)
            with running([*wrapper, *daemon], env=environment, stderr=log) as process:
                wait_until(lambda: "serving" in (folder / "log").read_text())
                yield Service(process.pid, folder, address)


@contextmanager
def on_instant_bus(config: str) -> Iterator[Service]:
    """A daemon that runs its real bus code, with no model, on buses that take no time."""
    with tempfile.TemporaryDirectory() as folder:
        library, source = Path(folder, "bus.so"), Path(__file__).with_name("instant_bus.c")
        flags = "-O2 -Wall -Wextra -Werror -shared -fPIC".split()
        subprocess.run(["cc", *flags, "-o", library, source], check=True)
        with service(config, "env", f"LD_PRELOAD={library}", simulate=False) as daemon:
            yield daemon


def all_five() -> str:
    return (PROJECT / "config/all-five.toml").read_text()
