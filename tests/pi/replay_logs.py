"""Plays the emulated Pi's kernel GPIO logs into the models, and compares each glass.

Usage: replay_logs.py WORK_FOLDER LCDBUS_COMMAND...
"""

import gzip
import json
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
WORK = Path(sys.argv[1])
LCDBUS = sys.argv[2:]

# The kernel numbers the header's lines from here.
FIRST_GPIO = 512
SDA, SCL = 2, 3
# As in buses-as-lines.toml.
FIRST_OUTPUT = 40
PAGE_SIZE = 4096
# Kinds of ring-buffer record besides events (include/linux/ring_buffer.h).
PADDING, TIME_EXTEND, TIME_STAMP = 29, 30, 31


class Event(NamedTuple):
    time: int
    line: int
    # One of the two is set.
    level: int | None
    is_input: bool | None


def records(page: bytes) -> Iterator[tuple[int, bytes]]:
    """The time and content of each event in one page of ftrace's ring buffer."""
    time, length = struct.unpack_from("<QQ", page)
    at, end = 16, 16 + (length & 0xFFFFF)
    while at < end:
        word, extra = struct.unpack_from("<II", page + bytes(4), at)
        kind, delta = word & 31, word >> 5
        if kind == PADDING:
            if delta == 0:
                return
            time, at = time + delta, at + 4 + extra
        elif kind in (TIME_EXTEND, TIME_STAMP):
            time, at = (time if kind == TIME_EXTEND else 0) + (extra << 27) + delta, at + 8
        else:
            time += delta
            start, size = (at + 4, 4 * kind) if kind else (at + 8, extra - 4)
            yield time, page[start : start + size]
            at = start + size


def events(*names: str) -> list[Event]:
    value_id, direction_id = map(int, (WORK / "logs/event-ids").read_text().split())
    found = []
    for path in (path for name in names for path in WORK.glob(f"logs/{name}.cpu*")):
        raw = gzip.decompress(path.read_bytes())
        for start in range(0, len(raw), PAGE_SIZE):
            for time, record in records(raw[start : start + PAGE_SIZE]):
                kind, gpio, inwards, value = struct.unpack_from("<H6xIii", record)
                if kind == value_id and not inwards:
                    found.append(Event(time, gpio - FIRST_GPIO, int(value != 0), None))
                elif kind == direction_id:
                    found.append(Event(time, gpio - FIRST_GPIO, None, bool(inwards)))
    return sorted(found, key=lambda event: event.time)


def i2c_messages(log: list[Event]) -> Iterator[list[tuple[int, int]]]:
    """The bytes of each message on the I2C lines, each with the time of its acknowledge clock."""
    sda = scl = True
    bits: list[tuple[int, bool]] = []
    for time, line, level, is_input in log:
        # The lines are open drain: an input is pulled high.
        high = bool(is_input if level is None else level)
        if line == SCL:
            if high and not scl:
                bits.append((time, sda))
            scl = high
        elif line == SDA:
            if scl and high != sda:
                # A start or a stop. A byte is eight bits, the top one first, and an acknowledge.
                frames = [bits[at : at + 9] for at in range(0, len(bits) - 8, 9)]
                if frames:
                    yield [(f[8][0], sum(f[n][1] << 7 - n for n in range(8))) for f in frames]
                bits = []
            sda = high


def backpack_outputs(log: list[Event]) -> list[Event]:
    """What a PCF8574 at 0x27 would put out, with P0 to P7 as lines from FIRST_OUTPUT on."""
    outputs = []
    for (_, address), *payload in i2c_messages(log):
        for time, byte in payload if address == 0x27 << 1 else []:
            outputs += [Event(time, FIRST_OUTPUT + bit, byte >> bit & 1, None) for bit in range(8)]
    return outputs


def write_vcd(log: list[Event], config: Path, panel: str) -> Path:
    checked = json.loads(subprocess.check_output([*LCDBUS, "--json", "check", config]))
    pins = next(each["pins"] for each in checked["panels"] if each["name"] == panel)
    signals = {pin["line"]: pin["signal"] for pin in pins if pin["signal"] != "backlight"}
    lines = ["$timescale 1 ns $end"]
    lines += [f"$var wire 1 {chr(65 + line)} {name} $end" for line, name in signals.items()]
    lines.append("$enddefinitions $end")
    levels: dict[int, int] = {}
    for time, line, level, _ in log:
        if line in signals and level is not None and levels.get(line) != level:
            levels[line] = level
            lines.append(f"#{time} {level}{chr(65 + line)}")
    path = WORK / f"{panel}.vcd"
    path.write_text("\n".join(lines) + "\n")
    return path


def oled_writes(log: list[Event]) -> Iterator[tuple[int, bool, int]]:
    """Each byte that an OLED at 0x3C would take: its time, whether it is data, and its value."""
    for (_, address), *payload in i2c_messages(log):
        control = None
        for time, byte in payload if address == 0x3C << 1 else []:
            if control is None:
                control = byte
            else:
                yield time, bool(control & 0x40), byte
                # With its top bit set, a control byte covers only one byte.
                control = None if control & 0x80 else control


def oled_shows(name: str, wanted: bytes) -> bool:
    signals = [f"d{bit}" for bit in range(8)] + ["rs", "e"]
    lines = ["$timescale 1 ns $end"]
    lines += [f"$var wire 1 {signal} {signal} $end" for signal in signals]
    lines += ["$enddefinitions $end", "#0 0e"]
    for time, is_data, byte in oled_writes(events(name)):
        levels = " ".join(f"{byte >> bit & 1}d{bit}" for bit in range(8))
        lines += [f"#{time - 2} {levels} {int(is_data)}rs", f"#{time - 1} 1e", f"#{time} 0e"]
    trace, output = WORK / "oled.vcd", WORK / "oled.pbm"
    trace.write_text("\n".join(lines) + "\n")
    status = subprocess.call([*LCDBUS, "replay", HERE / "oled.toml", "oled", trace, "-o", output])
    passed = status == 0 and output.read_bytes() == wanted
    return report(passed, f"{name}: the SSD1306's glass is right, with no rule broken")


def picture(name: str) -> bytes:
    return (HERE.parent / f"captures/{name}.u8g2.pbm").read_bytes()


def blank(width: int) -> bytes:
    return b"P4\n%d 64\n" % width + bytes(8 * width)


def replay(logs: list[str], config: Path, expected: dict[str, bytes | str]) -> Iterator[bool]:
    log = events(*logs)
    log += backpack_outputs(log)
    for panel, glass in expected.items():
        output = WORK / f"{logs[-1]}-{panel}.{'txt' if isinstance(glass, str) else 'pbm'}"
        trace = write_vcd(log, config, panel)
        status = subprocess.call([*LCDBUS, "replay", config, panel, trace, "-o", output])
        wanted = glass.encode() if isinstance(glass, str) else glass
        passed = status == 0 and output.read_bytes() == wanted
        yield report(passed, f"{logs[-1]}: the glass of {panel} is right, with no rule broken")


def never_drives_against_a_read(name: str) -> bool:
    """The lines are those of readback.toml."""
    data, rw = {22, 23, 24, 25}, 5
    inputs: set[int] = set()
    reading, reads, safe = False, 0, True
    for _, line, level, is_input in events(name):
        if line in data and is_input is not None:
            inputs = inputs | {line} if is_input else inputs - {line}
        elif line == rw and level is not None:
            reads += level > reading
            reading = bool(level)
        safe &= not reading or inputs == data
    return report(safe and reads > 0, f"{name}: data lines were inputs during all {reads} reads")


def report(passed: bool, what: str) -> bool:
    print("ok" if passed else "FAILED", "-", what, flush=True)
    return passed


def main() -> int:
    five = WORK / "five.toml"
    square, blue = picture("st7920-serial"), picture("st7567-serial")

    def drawn(api: str) -> dict[str, bytes | str]:
        text = f"Pi {api}   \n21°C ok \n"
        wide = picture("ks0108")
        return {"wide": wide, "square": square, "blue": blue, "text": text, "digits": "12.345678\n"}

    goodbye: dict[str, bytes | str] = {"wide": blank(192), "square": blank(128), "blue": blank(128)}
    goodbye |= {"text": "Stopped \n        \n", "digits": "        \n"}
    backpack = "Backpack        \n21°C ok         \n"
    buses: dict[str, bytes | str] = {"blue": blue, "square": square, "text": backpack}
    card = "1°äµabcdefghijk]\n2abcdefghijklmn]\n"
    results = [
        *replay(["v1"], five, drawn("v1")),
        *replay(["v2"], five, drawn("v2")),
        *replay(["armhf-v1"], five, drawn("v1")),
        *replay(["armhf-v2"], five, drawn("v2")),
        # By itself, so that the picture can only have come from the restarted daemon.
        *replay(["crash"], five, drawn("v2")),
        *replay(["crash", "goodbye"], five, goodbye),
        *replay(["held"], five, {"text": "Late    \n        \n", "digits": "   9:05  \n"}),
        *replay(["buses"], HERE / "buses-as-lines.toml", buses),
        *replay(["armhf-buses"], HERE / "buses-as-lines.toml", buses),
        *replay(["add"], HERE / "buses-as-lines.toml", {"text": card}),
        oled_shows("oled", blue),
        never_drives_against_a_read("readback-v1"),
        never_drives_against_a_read("readback-v2"),
    ]
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
