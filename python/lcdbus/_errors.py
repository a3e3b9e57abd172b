"""What a call can raise."""


class Error(Exception):
    """The base of them all. Its text names the cause and the fix."""


class InvalidArgs(Error):
    """An argument is wrong, or there is no such panel."""


class NotSupported(Error):
    """This panel cannot do that."""


class LimitsExceeded(Error):
    """The call is over one of the service's limits."""


class AccessDenied(Error):
    """The user may not do that."""


class Unavailable(Error):
    """The service does not run, the panel is offline, or the screen has closed."""


class Undelivered(Unavailable):
    """The service was not there to take the call, so it may be sent again."""


class Unanswered(Unavailable):
    """The service or the bus went away during the call, which may have been carried out."""


def from_reply(name: str, message: str) -> Error:
    """`name` is that of a D-Bus error."""
    kind = name.rsplit(".", 1)[-1]
    if kind in ("ServiceUnknown", "NameHasNoOwner") or ".Spawn." in name or ".systemd1." in name:
        return Undelivered("lcdbusd is not running; run sudo systemctl start lcdbus")
    if kind == "NoReply":
        return Unanswered("lcdbusd has not answered; see journalctl -u lcdbus")
    # While the goodbyes show, the service refuses with the error that an offline panel has too.
    if kind == "Unavailable" and "the service is stopping" in message:
        return Undelivered(message)
    # The bus's own refusal quotes its rules, and gives no fix.
    if kind == "AccessDenied" and message.startswith("Rejected"):
        return AccessDenied(
            "only root and the group lcdbus may do this; "
            "run sudo usermod -aG lcdbus $USER, then log in again"
        )
    known = InvalidArgs, NotSupported, LimitsExceeded, AccessDenied, Unavailable
    by_name = {error.__name__: error for error in known} | {"UnknownObject": InvalidArgs}
    return by_name.get(kind, Error)(message)
