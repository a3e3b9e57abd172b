"""A 128x64 SSD1306 on I2C beside luma.oled: a minute of a status page."""

import os
import socket
import time
from pathlib import Path

from service import Client, service

SECONDS = 60
PANEL = '[panel.p]\nboard = "ssd1306-128x64"\nstatus_page = true\nfont = "sans"\n'


class CountingBus:
    """Stands in for smbus2's bus, and counts the bytes that would cross it, addresses included."""

    def __init__(self) -> None:
        self.bytes = 0

    def write_i2c_block_data(self, _address: int, _register: int, data: list[int]) -> None:
        self.bytes += 2 + len(data)


def readings() -> list[str]:
    """Those of lcdbus's status page, read as cheaply as a script can."""
    disk = os.statvfs("/")
    memory = [int(line.split()[1]) for line in Path("/proc/meminfo").read_text().splitlines()[:3]]
    busy = Path("/proc/stat").read_text().split(maxsplit=2)[1]
    uptime = float(Path("/proc/uptime").read_text().split()[0])
    return [
        f"{socket.gethostname()} {time.strftime('%H:%M')}",
        f"CPU {int(busy) % 100}% load {os.getloadavg()[0]:.2f}",
        f"RAM {100 - 100 * memory[2] // memory[0]}%",
        f"Disk {100 - 100 * disk.f_bavail // disk.f_blocks}%",
        f"Up {uptime // 60:.0f}m",
    ]


def luma_minute() -> tuple[int, float]:
    """Its bytes and its milliseconds of CPU time. Its bus takes no time at all."""
    from luma.core.interface.serial import i2c
    from luma.core.render import canvas
    from luma.oled.device import ssd1306
    from PIL import ImageFont

    bus, font = CountingBus(), ImageFont.load_default()
    device = ssd1306(i2c(bus=bus))
    first, began = bus.bytes, time.process_time()
    for _ in range(SECONDS):
        with canvas(device) as draw:
            for row, text in enumerate(readings()):
                draw.text((0, 12 * row), text, font=font, fill="white")
        time.sleep(1)
    return bus.bytes - first, 1e3 * (time.process_time() - began)


def report() -> None:
    with service(PANEL) as daemon:
        client = Client(daemon.address)

        def spent() -> tuple[int, float]:
            return int(client.call("p", "Panel.GetStatistics")["bytes"]), daemon.cpu_milliseconds()

        # Lets every sheet show once, which fills the caches.
        time.sleep(16)
        before = spent()
        theirs = luma_minute()
        after = spent()
    print(
        f"A minute of an OLED's status page: {after[0] - before[0]} bytes and "
        f"{after[1] - before[1]:.0f} ms of CPU; luma.oled {theirs[0]} bytes and {theirs[1]:.0f} ms"
    )


if __name__ == "__main__":
    report()
