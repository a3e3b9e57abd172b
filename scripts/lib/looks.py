"""What outline fonts and gliding text cost."""

import time
from collections.abc import Callable
from contextlib import ExitStack

from service import Client, Service, service

PANEL = '[panel.p]\nboard = "gfx-hat"\nrefresh_seconds = 0\n'
TITLE = "Morning Light, part two, by the Example Trio and their friends"


def scene_milliseconds(daemon: Service) -> float:
    """The CPU time of the main thread, which composes the frames. Others drive the buses."""
    return int((daemon.folder / "schedstat").read_text().split()[0]) / 1e6


def status_pages() -> None:
    """Both run at once, so that the machine's speed touches them alike."""
    fonts = "6x10", "sans"
    with ExitStack() as stack:
        configs = [f'{PANEL}status_page = true\nfont = "{font}"' for font in fonts]
        daemons = [stack.enter_context(service(config)) for config in configs]
        # Lets every sheet show once, which fills the caches.
        time.sleep(16)
        before = [(each.cpu_milliseconds(), scene_milliseconds(each)) for each in daemons]
        time.sleep(45)
        for font, daemon, (whole, scene) in zip(fonts, daemons, before, strict=True):
            print(
                f"45 s of a graphic status page in {font}: "
                f"CPU {daemon.cpu_milliseconds() - whole:.0f} ms, "
                f"{scene_milliseconds(daemon) - scene:.0f} ms apart from the bus, "
                f"{daemon.resident_kb()} kB"
            )


def gliding_page(font: str) -> str:
    rows = f'[{{ left = "{TITLE}", font = "{font}" }}, "The Example Trio", {{ bar = 24 }}]'
    return f'[page.a]\nmarquee = "smooth"\nmarquee_ms = 240\nrows = {rows}'


def glide(daemon: Service, milliseconds: Callable[[Service], float]) -> str:
    """The rate of frames over ten seconds, and the share of a core that `milliseconds` counts."""
    client = Client(daemon.address)

    def frames() -> int:
        return int(client.call("p", "Panel.GetStatistics")["frames"])

    time.sleep(2)
    first, before = frames(), milliseconds(daemon)
    time.sleep(10)
    share = (milliseconds(daemon) - before) / 100
    return f"{(frames() - first) / 10} frames/s, {share:.2f}% of a core"


def marquee() -> None:
    with service(f'{PANEL}font = "sans"\n{gliding_page("sans 16")}') as daemon:
        print(f"A gliding marquee: {glide(daemon, scene_milliseconds)} apart from the bus")


def report_all() -> None:
    status_pages()
    marquee()
