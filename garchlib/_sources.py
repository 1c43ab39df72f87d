"""The source files that machine code can depend on, found by reading their imports.

numba copies into a function's machine code every function that it calls and every constant that it
reads, from whatever file. So that code depends on the modules that compile, and on all that they
import from this package.
"""

import hashlib
import re
from collections.abc import Container, Iterator
from pathlib import Path

_PACKAGE = Path(__file__).parent
_COMPILERS = ("garchlib._compile", "numba")
# Parsing the files in full would add a tenth of a second to every start.
_IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*|.*)", re.MULTILINE)
_COMMENT = re.compile(r"#.*")


def compiled_sources(package: Path = _PACKAGE) -> dict[str, str]:
    """A digest of each module that compiles, or that one of those imports, by its name."""
    texts, parents = {}, {}
    for path in package.rglob("*.py"):
        parts = (package.name, *path.relative_to(package).with_suffix("").parts)
        if all(part.isidentifier() for part in parts):  # an editor's lock file is no module
            name = ".".join(parts).removesuffix(".__init__")
            texts[name], parents[name] = path.read_text(encoding="utf-8"), parts[:-1]

    def imports(name: str) -> list[str]:
        return list(_imports(texts[name], parents[name], texts))

    pending = [
        name
        for name, text in texts.items()
        if ("_compile" in text or "numba" in text)
        and any(module.startswith(_COMPILERS) for module in imports(name))
    ]
    digests = {}
    while pending:
        name = pending.pop()
        if name in texts and name not in digests:
            digests[name] = _digest(texts[name])
            pending += imports(name)
    return dict(sorted(digests.items()))


def unchanged(digests: dict[str, str], package: Path = _PACKAGE) -> bool:
    """Whether the files of those modules still have those digests."""
    for name, digest in digests.items():
        path = package.parent.joinpath(*name.split("."))
        path = own if (own := path / "__init__.py").is_file() else path.with_suffix(".py")
        if not path.is_file() or _digest(path.read_text(encoding="utf-8")) != digest:
            return False
    return True


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _imports(text: str, parent: tuple[str, ...], modules: Container[str]) -> Iterator[str]:
    """The full names of the modules that ``text``, a file in the package ``parent``, draws on."""
    for origin, names in _IMPORT.findall(_COMMENT.sub("", text).replace("\\\n", " ")):
        if dots := len(origin) - len(origin.lstrip(".")):
            origin = ".".join([*parent[: len(parent) + 1 - dots], origin[dots:]]).rstrip(".")
        for name in re.findall(r"([\w.*]+)(?:\s+as\s+\w+)?", names):
            if not origin:
                yield name
            else:
                yield f"{origin}.{name}" if f"{origin}.{name}" in modules else origin
