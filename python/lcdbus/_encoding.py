"""Python's values as D-Bus wants them."""

import io
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from ._errors import InvalidArgs

if TYPE_CHECKING:
    from PIL.Image import Image

Picture = Union["Image", bytes, str, "os.PathLike[str]"]
Variant = tuple[str, Any]

# The bus hangs up on a client whose message is nested 64 deep, and each list takes two of those.
DEEPEST = 16
MODES_OF_PNG = "1", "L", "LA", "P", "RGB", "RGBA"
# The service reads a JPEG that is larger than this at a reduced scale, too.
LARGEST_WHOLE_PHOTO = 3_000_000
WIDEST_GLASS = 400


def text_of(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    # The bus would hang up on this too.
    if "\0" in text:
        raise InvalidArgs("D-Bus cannot carry a NUL character; remove it from the text")
    return text


def file_of(picture: Picture) -> bytes:
    """Takes a Pillow image, the bytes of a file, or its path."""
    if isinstance(picture, bytes | bytearray | memoryview):
        return bytes(picture)
    if isinstance(picture, str | os.PathLike):
        return Path(picture).read_bytes()
    file = io.BytesIO()
    savable = picture if picture.mode in MODES_OF_PNG else picture.convert("RGBA")
    savable.save(file, "PNG", compress_level=1)
    return file.getvalue()


def reduced(picture: Picture) -> Picture:
    """A large photo, with fewer pixels to pack and send. A drawing keeps its thin lines."""
    if isinstance(picture, bytes | bytearray | memoryview | str | os.PathLike):
        return picture
    is_large = picture.width * picture.height > LARGEST_WHOLE_PHOTO
    if not (is_large and picture.mode == "RGB" and picture.getcolors() is None):
        return picture
    return picture.reduce(max(1, min(picture.size) // WIDEST_GLASS))


def variant(value: Any, depth: int = 0) -> Variant:
    if depth > DEEPEST:
        raise InvalidArgs(f"an option is nested more than {DEEPEST} deep; flatten it")
    if isinstance(value, bool):
        return "b", value
    if isinstance(value, numbers.Integral):
        return "x", int(value)
    if isinstance(value, numbers.Real):
        return "d", float(value)
    if isinstance(value, bytes | bytearray | memoryview | os.PathLike) or hasattr(
        value, "getpixel"
    ):
        return "ay", file_of(value)
    if isinstance(value, Mapping):
        return "a{sv}", options_of(value, depth + 1)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return "av", [variant(item, depth + 1) for item in value]
    if value is None:
        raise InvalidArgs("a list cannot hold None; leave that item out")
    return "s", text_of(value)


def options_of(options: Mapping[str, Any], depth: int = 0) -> dict[str, Variant]:
    """An option that is None is left out."""
    given = ((key, value) for key, value in options.items() if value is not None)
    return {text_of(key): variant(value, depth) for key, value in given}
