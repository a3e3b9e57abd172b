"""The calls that are about no one panel."""

from ._encoding import text_of
from ._errors import InvalidArgs
from ._link import Call
from ._service import BUS, ROOT, service


def panels() -> list[str]:
    """The names of the configured panels."""
    objects = service.call(Call(ROOT, f"{BUS}.ObjectManager.GetManagedObjects"))[0].values()
    return sorted(
        one["io.lcdbus1.Panel"]["Name"][1] for one in objects if "io.lcdbus1.Panel" in one
    )


def set_value(key: str, value: object, *, keep: bool = False, expire_ms: int = 0) -> None:
    """Sets {value:KEY} for pages. None removes it. With `keep`, it survives a reboot."""
    pair = text_of(key), "" if value is None else text_of(value)
    if keep and expire_ms:
        raise InvalidArgs("a Pi cannot tell how long it was off; give keep or expire_ms, not both")
    if keep:
        service.call(Call(ROOT, "io.lcdbus1.Manager.SetKeptValue", "ss", pair))
    else:
        service.call(Call(ROOT, "io.lcdbus1.Manager.SetExpiringValue", "ssu", (*pair, expire_ms)))


def get_values() -> dict[str, str]:
    """Every value that is set, by its key."""
    return dict(service.call(Call(ROOT, "io.lcdbus1.Manager.GetValues"))[0])


def get_value(key: str) -> str | None:
    return get_values().get(key)
