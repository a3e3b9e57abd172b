"""Checks the source's shape: no folder imports one above it, and no files import each other.

The order of the folders is that of the table in docs/architecture.md. Tests are exempt.
"""

import re
import sys
import tomllib
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
CRATES = {"src": PROJECT, **{each.name: each for each in sorted(PROJECT.glob("crates/*"))}}
MAY_USE_ZBUS = ("src/frontend/dbus/", "src/cli/", "src/daemon/", "src/sources/")
FORBIDDEN_DEPENDENCIES = {
    "content": {"device", "log", "nix", "tokio", "zbus"},
    "device": {"content", "zbus"},
}
INPUT_OUTPUT = re.compile(r"\b(fs::|env::|process::|Instant::|SystemTime|TcpStream|e?println!)")

# The crate's name comes first.
Module = tuple[str, ...]


def module_of(crate: str, file: Path) -> Module:
    parts = (crate, *file.relative_to(CRATES[crate] / "src").with_suffix("").parts)
    return parts[:-1] if parts[-1] == "mod" else parts


def code_of(file: Path) -> str:
    """Without comments, strings and tests."""
    code = file.read_text().split("#[cfg(test)]\nmod tests {")[0]
    return re.sub(r"""//[^\n]*|'"'|"(?:\\.|[^"\\])*\"""", "", code, flags=re.DOTALL)


FILES = {
    module_of(crate, file): file
    for crate, folder in CRATES.items()
    for file in sorted(folder.glob("src/*/**/*.rs"))
    if not re.search(r"tests|testing|\bbin\b|stand_in", " ".join(module_of(crate, file)))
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
            module = module[:1]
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


def dependency_problems() -> Iterator[str]:
    for crate, forbidden in FORBIDDEN_DEPENDENCIES.items():
        manifest = tomllib.loads((CRATES[crate] / "Cargo.toml").read_text())
        for name in forbidden & set(manifest["dependencies"]):
            yield f"crates/{crate} depends on {name}; move what needs it up to src"


def problems() -> Iterator[str]:
    yield from dependency_problems()
    table = (PROJECT / "docs/architecture.md").read_text()
    folders = re.findall(r"^\| `(\w+)/(\w+)", table, flags=re.MULTILINE)
    graph = {module: imports(module) for module in FILES}
    for module, file in FILES.items():
        name, code = file.relative_to(PROJECT).as_posix(), code_of(file)
        if module[:2] not in folders:
            yield f"{name}: add its folder to the table in docs/architecture.md"
            continue
        higher = set(folders[: folders.index(module[:2])])
        for _, above in {other[:2] for other in graph[module]} & higher:
            yield f"{name} imports {above}, which is above it; move what it needs down"
        if re.search(r"\bzbus\b", code) and not name.startswith(MAY_USE_ZBUS):
            yield f"{name} uses zbus; only {', '.join(MAY_USE_ZBUS)} may"
        if module[0] == "content" and (found := INPUT_OUTPUT.search(code)):
            yield f"{name} uses {found[0]}; take it as an argument, or return an effect"
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        cycle = " <- ".join("/".join(module) for module in error.args[1])
        yield f"these files import each other: {cycle}; move what they share to a file of its own"


if __name__ == "__main__":
    sys.exit("\n".join(problems()) or 0)
