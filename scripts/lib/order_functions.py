"""Lists the functions that a status page runs, as the linker script that build.rs uses."""

import re
import tempfile
import time
from pathlib import Path

from service import PROJECT, Client, service

PLAIN = """
[panel]
backpack = { board = "pcf8574", status_page = true, refresh_seconds = 5 }
[panel.text]
controller = "hd44780"
size = "20x4"
pins = { data = [22, 23, 24, 25], rs = 4, e = 17 }
status_page = true
refresh_seconds = 5
"""
OLED = """
[panel.text]
board = "ssd1306-128x64"
font = "sans"
status_page = true
refresh_seconds = 5
"""
SCRIPT = """/* Written by scripts/order-functions. A name that is out of date does no harm. */
SECTIONS {{ .text.usual : {{
*(.text.unlikely.*)
{}
}} }} INSERT AFTER .text;
"""


def pattern_of(symbol: str) -> str:
    """It leaves out the hashes, which change with every compiler and version of a crate.

    It starts with no wildcard, or GNU ld would take many minutes over the list.
    """
    name = re.sub(r"17h[0-9a-f]{16}E.*", "17h", symbol.split("'")[0])
    without_hashes = re.sub(r"(Cs[0-9A-Za-z]{10,11}_|B[0-9A-Za-z]{1,2}_)+", "*", name)
    return f"*(.text.{without_hashes.rstrip('*')}*)"


def patterns_of(config: str) -> set[str]:
    """Those of the functions that run with this configuration."""
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder, "profile")
        options = ["--demangle=no", "--compress-strings=no", f"--callgrind-out-file={profile}"]
        with service(config, "valgrind", "--tool=callgrind", *options) as daemon:
            # Lets every sheet show, and the threads that read the configuration end.
            time.sleep(20)
            client = Client(daemon.address)
            client.call("text", "Canvas.SetText", "s", "Hello")
            client.call("text", "Panel.Sync")
        symbols = re.findall(r"^fn=(_(?:ZN|R).*)", profile.read_text(), re.MULTILINE)
    return {pattern_of(symbol) for symbol in symbols}


def main() -> None:
    plain = patterns_of(PLAIN)
    # An OLED's further functions come last, where a character panel never maps them.
    patterns = sorted(plain) + sorted(patterns_of(OLED) - plain)
    (PROJECT / "link/lcdbusd.ld").write_text(SCRIPT.format("\n".join(patterns)))


if __name__ == "__main__":
    main()
