"""The package against the real daemon, on a private bus. scripts/test runs these."""

import os
import random
import subprocess
import sys
import tempfile
import time
import tomllib
import unittest
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path

from luma.core.device import dummy
from luma.core.legacy import text as legacy_text
from luma.core.render import canvas
from luma.core.virtual import viewport
from PIL import Image, ImageDraw

import lcdbus
import lcdbus.luma

PROJECT = Path(__file__).resolve().parents[2]
DAEMON = Path(os.environ.get("CARGO_TARGET_DIR", PROJECT / "target"), "debug/lcdbusd")
BUS = """<busconfig><listen>unix:path=FOLDER/bus</listen><policy context="default">
<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy></busconfig>"""
CONFIG = """
[panel.my-text]
board = "pcf8574"
size = "20x4"
[panel.oled]
board = "ssd1306-128x64"
pixel_shift_seconds = 0
[panel.tft]
board = "waveshare-lcd-1in44"
[page.a]
panel = "my-text"
text = "<{value:v}>"
"""
FOLDER = tempfile.TemporaryDirectory()
os.environ["DBUS_SYSTEM_BUS_ADDRESS"] = f"unix:path={FOLDER.name}/bus"


def eventually(holds):
    """The deadline only ends a test that would otherwise hang."""
    deadline = time.monotonic() + 60
    while not holds():
        if time.monotonic() > deadline:
            raise AssertionError("it never happened")
        time.sleep(0.02)


def start(command, stream, is_ready, **streams):
    streams[stream] = subprocess.PIPE
    process = subprocess.Popen(command, cwd=FOLDER.name, text=True, **streams)
    next(line for line in getattr(process, stream) if is_ready in line)
    return process


def end(process):
    process.kill()
    process.communicate()


def dots(panel):
    return panel.snapshot("pbm")[-1024:]


class WithDaemon(unittest.TestCase):
    def start_bus(self):
        command = ["dbus-daemon", "--nofork", "--print-address", "--config-file", "bus.conf"]
        self.bus = start(command, "stdout", "unix:", stderr=subprocess.DEVNULL)

    def start_daemon(self):
        self.daemon = start([DAEMON, "--simulate", "--config", "lcdbus.toml"], "stderr", "serving")

    def setUp(self):
        Path(FOLDER.name, "bus.conf").write_text(BUS.replace("FOLDER", FOLDER.name))
        Path(FOLDER.name, "lcdbus.toml").write_text(CONFIG)
        self.start_bus()
        self.addCleanup(lambda: end(self.bus))
        self.start_daemon()
        self.addCleanup(lambda: end(self.daemon))
        self.text, self.oled = lcdbus.Panel("my-text"), lcdbus.Panel("oled")

    def rows(self):
        return [row.rstrip() for row in self.text.snapshot("txt").decode().splitlines()]

    def press(self, keys):
        for key in keys.split():
            self.text.press(key)

    def answered(self, question, keys):
        with ThreadPoolExecutor() as threads:
            answer = threads.submit(question)
            eventually(lambda: self.text.status()["showing"] == "question")
            self.press(keys)
            return answer.result()


class Drawing(WithDaemon):
    def test_text_values_and_settings(self):
        self.assertEqual(lcdbus.panels(), ["my-text", "oled", "tft"])
        lcdbus.set_value("v", 42)
        self.assertEqual((self.rows()[0], lcdbus.get_value("v")), ("<42>", "42"))
        lcdbus.set_value("v", None)
        lcdbus.set_value("flag", True, keep=True)
        self.assertEqual(lcdbus.get_values(), {"flag": "true"})
        self.text.text("21°C")
        self.text.line(2, 3.5)
        self.assertEqual(self.rows(), ["21°C", "", "3.5", ""])
        self.text.notify("Ding")
        self.assertIn("Ding", "".join(self.rows()))
        self.oled.backlight(40)
        self.assertEqual(
            (self.oled.status()["effective_backlight"], self.oled.size), (40, (128, 64))
        )

    def test_rows_take_cells_splits_and_pictures(self):
        self.text.clear()
        parts = [{"cells": ["U2", {"text": "Zoo", "color": "good"}, 3]}, {"gauge": 0, "text": "x"}]
        rows = [{"split": [{"split": parts}]}, {"image": b"P1 1 1 1"}]
        self.text.widget("board", "rows", rows=rows)
        self.assertEqual([row.split() for row in self.rows()[:2]], [["U2", "Zoo", "3"], ["x"]])

    def test_rows_may_mix_texts_tables_and_numbers(self):
        rows = ["Plain", {"left": "Fan", "right": 1200}, {"bar": 100.0, "when": None}]
        self.text.widget("w", "rows", rows=rows)
        self.assertEqual(self.rows()[:3], ["Plain", "Fan             1200", "█" * 20])
        self.text.widgets({"w": None, "t": {"text": "Other", "y": 1}})
        self.assertEqual(self.rows(), ["", "Other", "", ""])

    def test_a_photo_that_is_too_large_to_send_whole_is_shown(self):
        noise = Image.frombytes("RGB", (3200, 2400), random.Random(1).randbytes(3 * 3200 * 2400))
        noise.paste("white", (0, 0, 400, 2400))
        self.oled.image(noise, fit="stretch", threshold=75)
        self.assertEqual(dots(self.oled), (bytes(2) + 14 * b"\xff") * 64)
        with self.assertRaises(lcdbus.LimitsExceeded):
            self.oled.image(noise, fit="none")

    def test_a_large_drawing_is_sent_as_it_is(self):
        drawing, file = Image.new("RGB", (3200, 1600), "white"), Path(FOLDER.name, "line.png")
        ImageDraw.Draw(drawing).line((0, 801, 3200, 801), fill="grey")
        drawing.save(file)
        self.oled.image(file)
        expected = dots(self.oled)
        self.oled.image(drawing)
        self.assertEqual((dots(self.oled), len(set(expected))), (expected, 2))

    def test_a_picture_may_be_an_image_bytes_or_a_path(self):
        image, file = Image.new("1", (128, 64)), Path(FOLDER.name, "a.png")
        ImageDraw.Draw(image).ellipse((5, 5, 60, 50), fill=1)
        image.save(file)
        self.oled.pixels(image)
        self.assertEqual(dots(self.oled), image.tobytes())
        self.oled.image(file.read_bytes())
        expected = dots(self.oled)
        self.assertIn(expected, [image.tobytes(), bytes(255 - byte for byte in image.tobytes())])
        for picture in image, image.convert("CMYK"), file, str(file):
            self.oled.clear()
            self.oled.image(picture)
            self.assertEqual(dots(self.oled), expected)
        self.oled.clear()
        self.oled.widget("w", "image", data=image)
        self.assertEqual(dots(self.oled), expected)

    def test_errors_carry_the_cause_and_leave_the_connection_open(self):
        nested = []
        nested.append(nested)
        cases = [
            (lcdbus.InvalidArgs, "there is my-text, oled", lambda: lcdbus.Panel("front")),
            (
                lcdbus.InvalidArgs,
                'did you mean "value"',
                lambda: self.oled.widget("w", "bar", valeu=1),
            ),
            (lcdbus.NotSupported, "no colour backlight", lambda: self.text.color("red")),
            (lcdbus.LimitsExceeded, "64 KiB", lambda: self.text.text("x" * 70000)),
            (lcdbus.LimitsExceeded, "32 MiB", lambda: self.oled.image(bytes(33 << 20))),
            (lcdbus.InvalidArgs, "NUL", lambda: self.text.text("a\0b")),
            (lcdbus.InvalidArgs, "cannot be sent", lambda: self.text.text("\udc80")),
            (lcdbus.InvalidArgs, "cannot be sent", lambda: self.text.line(-1, "x")),
            (lcdbus.InvalidArgs, "nested", lambda: self.text.widget("w", "rows", rows=nested)),
        ]
        with self.text.screen("s") as screen:
            screen.text("Still here")
            for kind, cause, call in cases:
                with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                    call()
            self.assertEqual(self.rows()[0], "Still here")
        with self.assertRaisesRegex(lcdbus.Unavailable, "has closed"):
            screen.text("Gone")

    def test_the_manuals_example_runs(self):
        example = (PROJECT / "docs/python.md").read_text().split("```")[1].removeprefix("python")
        command = [sys.executable, "-c", example.replace("front", "my-text")]
        printed = subprocess.check_output(command, text=True).split()
        self.assertEqual((printed, self.rows()[0]), (["Copying", "75", "█" * 15], "Hello"))

    def test_its_version_is_the_daemons(self):
        cargo = tomllib.loads((PROJECT / "Cargo.toml").read_text())
        self.assertEqual(version("lcdbus"), cargo["package"]["version"])


class Keys(WithDaemon):
    def test_a_screen_and_each_listener_get_their_own_keys(self):
        with self.text.keys("a") as first, self.text.keys("b") as second:
            with self.text.screen("s", keys=["a"]) as screen:
                self.press("a b")
                self.assertEqual(next(screen.keys()), "a")
            self.press("a")
            self.text.sync()
        self.assertEqual((list(first), list(second)), (["a"], ["b"]))

    def test_events_end_with_a_screen_that_expires(self):
        self.assertEqual(list(self.text.screen("s", expire_ms=500).events()), [])

    def test_questions_give_their_answers_or_none(self):
        self.assertEqual(self.answered(lambda: self.text.choose([10, 20]), "down enter"), 20)
        self.assertIsNone(self.answered(lambda: self.text.choose("ab"), "back"))
        ask = self.answered(lambda: self.text.ask("number", "Copies", value=3, max=9), "up enter")
        self.assertEqual(ask, "4")
        self.assertIsNone(self.text.choose(["Tea"], timeout=1))


class Restarts(WithDaemon):
    def restart(self):
        end(self.daemon)
        self.start_daemon()

    def test_a_screen_comes_back_by_itself_after_the_service_or_the_bus(self):
        with self.text.screen("s") as screen, self.text.keys() as listener:
            screen.text("Old")
            screen.text("First")
            for number in range(3):
                screen.line(1, number)
            screen.widgets({"kept": {"text": "Kept", "y": 2}, "gone": {"text": "Gone", "y": 3}})
            screen.widgets({"gone": None})
            self.restart()
            eventually(lambda: self.rows() == ["First", "2", "Kept", ""])
            end(self.bus)
            self.start_bus()
            self.restart()
            eventually(lambda: self.rows() == ["First", "2", "Kept", ""])
            with ThreadPoolExecutor() as threads:
                heard = threads.submit(next, iter(listener))
                eventually(lambda: self.press("x") or heard.done())
            self.assertEqual(heard.result(), "x")

    def test_a_call_waits_for_the_service_to_come_back(self):
        with self.text.screen("s") as screen, ThreadPoolExecutor() as threads:
            screen.line(0, "Before")
            end(self.daemon)
            call = threads.submit(screen.line, 1, "Meanwhile")
            self.start_daemon()
            call.result()
            self.assertEqual(self.rows()[:2], ["Before", "Meanwhile"])

    def test_a_menu_comes_back_with_what_was_chosen(self):
        with self.text.screen("s") as screen:
            screen.menu("Mode", [{"id": "m", "kind": "choice", "choices": ["eco", "boost"]}, "Go"])
            eventually(lambda: "eco" in "".join(self.rows()))
            self.press("enter")
            self.assertEqual(next(screen.events()), ("change", "m", "boost"))
            self.restart()
            eventually(lambda: "boost" in "".join(self.rows()))
            self.press("down enter")
            self.assertEqual(next(screen.events()), lcdbus.Event("select", "Go"))


class Luma(WithDaemon):
    def device(self, **options):
        device = lcdbus.luma.device("oled", **options)
        self.addCleanup(device.cleanup)
        return device

    def test_the_glass_has_what_lumas_own_stand_in_has(self):
        for rotate in range(4):
            ours, theirs = self.device(rotate=rotate), dummy(rotate=rotate, mode="1")
            for device in ours, theirs:
                wide = viewport(device, 200, 200)
                with canvas(wide) as draw:
                    draw.ellipse((3, 3, 70, 50), outline="white")
                    legacy_text(draw, (10, 20), "Hello", fill="white")
                wide.set_position((5, 2))
            self.assertEqual(dots(self.oled), theirs.image.tobytes())
            ours.cleanup()

    def test_a_colour_panel_keeps_a_scripts_colours(self):
        ours, theirs = lcdbus.luma.device("tft"), dummy(width=128, height=128, mode="RGB")
        self.addCleanup(ours.cleanup)
        for device in ours, theirs:
            with canvas(device) as draw:
                draw.ellipse((3, 3, 70, 50), fill="red", outline="cyan")
        self.assertTrue(lcdbus.Panel("tft").snapshot("ppm").endswith(theirs.image.tobytes()))

    def test_it_gives_the_panel_back(self):
        device = self.device()
        device.display(Image.new("1", device.size, 1))
        device.contrast(0)
        status = self.oled.status()
        self.assertEqual((status["backlight"], status["effective_backlight"]), (100, 1))
        device.hide()
        self.assertFalse(any(dots(self.oled)))
        device.show()
        self.assertTrue(all(dots(self.oled)))
        self.assertEqual(self.oled.status()["effective_backlight"], 1)
        device.cleanup()
        self.assertEqual(self.oled.status()["effective_backlight"], 100)
        self.assertFalse(any(dots(self.oled)))
        with self.assertRaisesRegex(lcdbus.NotSupported, "no dots"):
            lcdbus.luma.device("my-text")
