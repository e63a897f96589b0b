"""The standard VDM-SL libraries that specc supplies."""

from collections.abc import Sequence
from pathlib import Path

from specc._source.spans import Source, Span
from specc._syntax import documents, tree
from specc._syntax.parser import parse_modules

_NAMES = ("MATH", "IO", "VDMUtil")


def _path(name: str) -> str:
    return f"<library {name}>"


def is_library(module: documents.Module) -> bool:
    return is_in_library(module.span)


def is_in_library(span: Span) -> bool:
    return span.source.path in map(_path, _NAMES)


def with_libraries(
    modules: dict[str, documents.Module], sources: Sequence[Source]
) -> dict[str, documents.Module]:
    """Adds each library that is named. It also replaces another tool's stub of that library."""
    imported = {each.module.text for node in modules.values() for each in node.imports}
    result = dict(modules)
    for name in _NAMES:
        used = name in imported or any(f"{name}`" in source.text for source in sources)
        if _is_stub(modules[name]) if name in modules else used:
            text = (Path(__file__).parent / "library" / f"{name}.vdmsl").read_text("utf-8")
            result[name] = parse_modules(Source(_path(name), text))[0][0]
    return result


def _is_stub(module: documents.Module) -> bool:
    bodies = [*(each.body for each in module.functions), *(each.body for each in module.operations)]
    return sum(isinstance(body, tree.Unspecified) for body in bodies) * 2 > len(bodies)
