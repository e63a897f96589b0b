"""The standard VDM-SL libraries that specc supplies."""

from collections.abc import Sequence
from pathlib import Path

from specc._source.diagnostics import Diagnostic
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
    modules: dict[str, documents.Module], sources: Sequence[Source], notes: list[Diagnostic]
) -> dict[str, documents.Module]:
    """Adds each library that is named. It also replaces another tool's stub of that library."""
    imported = {each.module.text for node in modules.values() for each in node.imports}
    result = dict(modules)
    for name in _NAMES:
        used = name in imported or any(f"{name}`" in source.text for source in sources)
        if name not in modules and not used:
            continue
        text = (Path(__file__).parent / "library" / f"{name}.vdmsl").read_text("utf-8")
        library = parse_modules(Source(_path(name), text))[0][0]
        if name not in modules:
            result[name] = library
        elif _is_stub(own := modules[name], library):
            result[name] = library
            message = f"this is taken for a stub, and specc's own {name} is used in its place"
            hint = "nothing written in it is run or proved: rename it if it is your own"
            notes.append(Diagnostic(message, (own.name or own).span, hint, "note"))
    return result


def _is_stub(module: documents.Module, library: documents.Module) -> bool:
    """It leaves the library's names unspecified, for the most part, and defines no others."""
    known = {each.name.text for each in _routines(library)}
    routines = _routines(module)
    empty = [each.name.text for each in routines if isinstance(each.body, tree.Unspecified)]
    defined = {each.name.text for each in routines}.difference(empty)
    return defined <= known and sum(name in known for name in empty) * 2 > len(routines)


def _routines(module: documents.Module) -> list[tree.FunctionDefinition | documents.Operation]:
    return [*module.functions, *module.operations]
