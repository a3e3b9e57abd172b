"""Writes docs/dbus-reference.md from the comments in the introspection XML.

With --check it writes nothing, and fails if the page is out of date.
"""

import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, parse

PROJECT = Path(__file__).resolve().parents[2]
XML = PROJECT / "systemd/io.lcdbus1.xml"
PAGE = PROJECT / "docs/dbus-reference.md"
HEAD = """# D-Bus reference

<!-- Edit systemd/io.lcdbus1.xml, then run: python3 scripts/lib/dbus_reference.py -->

Every member of `io.lcdbus1`. [D-Bus](dbus.md) has examples, the options of a screen, errors and
limits. [Pages](pages.md) has the options of widgets, and [text and images](text.md) the rest."""


def described(parent: Element) -> Iterator[tuple[Element, str]]:
    """Each child, with the comment just before it."""
    comment = None
    for child in parent:
        if not isinstance(child.tag, str):
            comment = " ".join(child.text.split())
        elif comment is None:
            sys.exit(f"{XML}: {child.get('name')} needs a comment before it")
        else:
            yield child, comment
            comment = None


def usage(member: Element) -> str:
    name, arguments = member.get("name"), member.findall("arg")
    if member.tag == "property":
        return f"`{name}` {member.get('type')}"
    results = [each for each in arguments if each.get("direction") == "out"]
    given = ", ".join(f"{a.get('type')} {a.get('name')}" for a in arguments if a not in results)
    call = f"`{name}({given})" + "".join(f" → {each.get('type')}" for each in results) + "`"
    return f"Signal {call}" if member.tag == "signal" else call


def lines() -> Iterator[str]:
    yield HEAD
    root = parse(XML, XMLParser(target=TreeBuilder(insert_comments=True))).getroot()
    for interface, about in described(root):
        yield f"\n## {interface.get('name')}\n\n{textwrap.fill(about, 100)}\n"
        yield "| Member | Meaning |\n|---|---|"
        yield from (f"| {usage(member)} | {text} |" for member, text in described(interface))


if __name__ == "__main__":
    page = "\n".join(lines()) + "\n"
    if sys.argv[1:] != ["--check"]:
        PAGE.write_text(page)
    elif PAGE.read_text() != page:
        sys.exit(f"{PAGE} is out of date; run python3 scripts/lib/dbus_reference.py")
