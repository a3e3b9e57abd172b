"""Checks the source's shape: no folder imports one above it, and no files import each other.

The order of the folders is that of the table in docs/architecture.md. Tests are exempt.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
SOURCE = PROJECT / "src"
MAY_USE_ZBUS = ("frontend/dbus/", "cli/", "daemon/", "host/")

Module = tuple[str, ...]


def module_of(file: Path) -> Module:
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] == "mod" else parts


def code_of(file: Path) -> str:
    """Without comments, strings and tests."""
    code = file.read_text().split("#[cfg(test)]\nmod tests {")[0]
    return re.sub(r"""//[^\n]*|'"'|"(?:\\.|[^"\\])*\"""", "", code, flags=re.DOTALL)


FILES = {
    module_of(file): file
    for file in sorted(SOURCE.glob("*/**/*.rs"))
    if "tests" not in module_of(file) and module_of(file)[0] != "bin"
}


def paths(code: str) -> Iterator[list[str]]:
    """Each path with a `::` in it. `a::{b, c::d}` gives two."""
    group = re.compile(r"([\w:]+)::\{([^{}]*)\}")

    def spread(match: re.Match[str]) -> str:
        return ", ".join(f"{match[1]}::{item.strip()}" for item in match[2].split(","))

    while group.search(code):
        code = group.sub(spread, code)
    return (path.split("::") for path in re.findall(r"\w+(?:::\w+)+", code))


def reexports(module: Module) -> list[str]:
    return re.findall(r"pub use [^;]*;", code_of(FILES[module]))


def defining_module(start: Module, path: list[str]) -> Module:
    """Follows a path as far as it names modules, and then through a re-export."""
    module = start
    for name in path:
        if name == "crate":
            module = ()
        elif name == "super":
            module = module[:-1]
        elif (*module, name) in FILES:
            module = (*module, name)
        else:
            exported = paths(" ".join(reexports(module))) if module in FILES else iter([])
            source = next((each for each in exported if each[-1] == name), None)
            return defining_module(module, source) if source else module
    return module


def imports(module: Module) -> set[Module]:
    code = code_of(FILES[module])
    for statement in reexports(module):
        code = code.replace(statement, "")
    own = (p for p in paths(code) if p[0] in ("crate", "super") or (*module, p[0]) in FILES)
    found = {defining_module(module, path) for path in own}
    return {other for other in found if other in FILES and other != module}


def problems() -> Iterator[str]:
    table = (PROJECT / "docs/architecture.md").read_text()
    folders = re.findall(r"^\| `(\w+)", table, flags=re.MULTILINE)
    graph = {module: imports(module) for module in FILES}
    for module, file in FILES.items():
        name = file.relative_to(SOURCE).as_posix()
        if module[0] not in folders:
            yield f"src/{name}: add the folder {module[0]} to the table in docs/architecture.md"
            continue
        for above in {other[0] for other in graph[module]} & set(
            folders[: folders.index(module[0])]
        ):
            yield f"src/{name} imports {above}, which is above it; move what it needs down"
        if re.search(r"\bzbus\b", code_of(file)) and not name.startswith(MAY_USE_ZBUS):
            yield f"src/{name} uses zbus; only {', '.join(MAY_USE_ZBUS)} may"
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = " <- ".join("/".join(module) for module in error.args[1])
        yield f"these files import each other: {cycle}; move what they share to a file of its own"


if __name__ == "__main__":
    sys.exit("\n".join(problems()) or 0)
