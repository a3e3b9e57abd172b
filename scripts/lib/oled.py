"""A 128x64 SSD1306 on I2C beside luma.oled: a minute of a status page."""

import fcntl
import os
import socket
import struct
import time
from contextlib import suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

from service import Client, Service, on_instant_bus, service

SECONDS = 60
PANEL = '[panel.p]\nboard = "ssd1306-128x64"\nstatus_page = true\nfont = "sans"\n'
# From linux/i2c-dev.h and linux/sockios.h.
I2C_RDWR, I2C_SMBUS, SIOCGIFADDR = 0x0707, 0x0720, 0x8915


class CountingBus:
    """Takes the place of smbus2's ioctl, and counts the bytes on the bus, addresses included."""

    def __init__(self) -> None:
        self.bytes = 0

    def ioctl(self, _file: int, request: int, argument: Any) -> None:
        if request == I2C_RDWR:
            self.bytes += sum(1 + message.len for message in argument.msgs[: argument.nmsgs])
        elif request == I2C_SMBUS:
            self.bytes += 2 + argument.data.contents.block[0]


def address() -> str:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        for _, name in socket.if_nameindex()[1:]:
            with suppress(OSError):
                answer = fcntl.ioctl(probe, SIOCGIFADDR, struct.pack("40s", name.encode()))
                return socket.inet_ntoa(answer[20:24])
    return "-"


def temperature() -> str:
    try:
        return str(int(Path("/sys/class/thermal/thermal_zone0/temp").read_text()) // 1000)
    except OSError:
        return "-"


def readings() -> list[str]:
    """Those of lcdbus's status page, read as cheaply as a script can."""
    disk = os.statvfs("/")
    memory = [int(line.split()[1]) for line in Path("/proc/meminfo").read_text().splitlines()[:3]]
    busy = Path("/proc/stat").read_text().split(maxsplit=2)[1]
    uptime = float(Path("/proc/uptime").read_text().split()[0])
    used = 100 - 100 * memory[2] // memory[0], 100 - 100 * disk.f_bavail // disk.f_blocks
    return [
        f"{socket.gethostname()} {time.strftime('%a %-d %b %H:%M')}",
        f"{address()} {temperature()}°C",
        f"CPU {int(busy) % 100}% load {os.getloadavg()[0]:.2f}",
        f"RAM {used[0]}% disk {used[1]}%",
        f"Up {uptime // 60:.0f}m",
    ]


def luma_minute() -> tuple[int, float]:
    """Its bytes and its milliseconds of CPU time."""
    from luma.core.interface.serial import i2c
    from luma.core.render import canvas
    from luma.oled.device import ssd1306
    from PIL import ImageFont

    bus, font = CountingBus(), ImageFont.load_default()
    patch("smbus2.smbus2.ioctl", bus.ioctl).start()
    device = ssd1306(i2c(port=os.devnull))
    first, began = bus.bytes, time.process_time()
    for _ in range(SECONDS):
        with canvas(device) as draw:
            for row, text in enumerate(readings()):
                draw.text((0, 12 * row), text, font=font, fill="white")
        time.sleep(1)
    return bus.bytes - first, 1e3 * (time.process_time() - began)


def spent(daemon: Service) -> tuple[int, float]:
    """Its bytes and its milliseconds of CPU time so far."""
    statistics = Client(daemon.address).call("p", "Panel.GetStatistics")
    return int(statistics["bytes"]), daemon.cpu_milliseconds()


def report() -> None:
    """Like luma, one daemon runs its real I2C code on a bus that takes no time.

    The other is simulated. Its bytes count, since its bus is a Pi's, which takes longer messages.
    """
    with on_instant_bus(f'{PANEL}device = "{os.devnull}"') as real, service(PANEL) as simulated:
        # Lets every sheet show once, which fills the caches.
        time.sleep(19)
        before = spent(real), spent(simulated)
        theirs = luma_minute()
        after = spent(real), spent(simulated)
    if after[0][0] == before[0][0]:
        raise RuntimeError("the daemon sent nothing to the stand-in for the bus")
    print(
        f"A minute of an OLED's status page: {after[1][0] - before[1][0]} bytes and "
        f"{after[0][1] - before[0][1]:.1f} ms of CPU, or {after[1][1] - before[1][1]:.1f} ms "
        f"simulated; luma.oled {theirs[0]} bytes and {theirs[1]:.1f} ms"
    )


if __name__ == "__main__":
    report()
