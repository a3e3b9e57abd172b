"""Draw on the panels of a running lcdbusd.

>>> import lcdbus
>>> lcdbus.Panel("front").text("Hello")
"""

from ._errors import AccessDenied, Error, InvalidArgs, LimitsExceeded, NotSupported, Unavailable
from ._events import Event
from ._listener import Listener
from ._manager import get_value, get_values, panels, set_value
from ._panel import Panel
from ._screen import Screen

__all__ = [
    "AccessDenied",
    "Error",
    "Event",
    "InvalidArgs",
    "LimitsExceeded",
    "Listener",
    "NotSupported",
    "Panel",
    "Screen",
    "Unavailable",
    "get_value",
    "get_values",
    "panels",
    "set_value",
]
