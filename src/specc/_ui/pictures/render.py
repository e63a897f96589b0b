"""A scene as a file, in the format that the file's name asks for."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from specc._source.diagnostics import Diagnostic
from specc._source.spans import NOWHERE, Span
from specc._source.writing import format_named_by, write_atomically
from specc._ui.pictures.dot import layout_engine, to_dot
from specc._ui.pictures.scene import Scene

FORMATS = ("svg", "png", "pdf", "dot")
# In inches, at 96 dots each: a larger PNG is scaled down to fit.
_LARGEST_BITMAP = "80,80"
_JAPANESE = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")


def format_of(path: Path, span: Span = NOWHERE) -> str:
    return format_named_by(path, FORMATS, "picture", span)


def write_picture(scene: Scene, path: Path) -> list[Diagnostic]:
    """Returns warnings."""
    format_, source = format_of(path), to_dot(scene)
    content = source.encode() if format_ == "dot" else _laid_out(source, scene, format_)
    write_atomically(path, content)
    if format_ in ("png", "pdf") and _JAPANESE.search(source) and _lacks_japanese_font():
        message = f"no Japanese font is installed, so {path} shows boxes for Japanese text"
        hint = "install one, such as Noto Sans CJK, or draw an .svg"
        return [Diagnostic(message, hint=hint, severity="warning")]
    return []


def svg_of(scene: Scene) -> str:
    return _laid_out(to_dot(scene), scene, "svg").decode()


def _laid_out(source: str, scene: Scene, format_: str) -> bytes:
    import pygraphviz

    with _quiet_libraries():
        graph = pygraphviz.AGraph(string=source)
        if format_ == "png":
            graph.graph_attr["size"] = _LARGEST_BITMAP
        content: bytes = graph.draw(format=format_, prog=layout_engine(scene))
    return content


@contextmanager
def _quiet_libraries() -> Iterator[None]:
    """Graphviz and Fontconfig write their remarks straight to the process's standard error."""
    sys.stderr.flush()
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _lacks_japanese_font() -> bool:
    lister = shutil.which("fc-list")
    if lister is None:
        return False
    return not subprocess.run([lister, ":lang=ja"], capture_output=True, check=False).stdout
