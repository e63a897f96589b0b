"""Fonts for matplotlib, which is an extra: import this late."""

import logging
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from matplotlib import font_manager, style

from specc._ui.console import printable

# Users' text stays text, and the same picture is always the same file.
_TEXT_SETTINGS = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "specc",
    "pdf.fonttype": 42,
}
UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_BASE_FONT = "DejaVu Sans"


@contextmanager
def lettered(text: str, settings: Mapping[str, Any]) -> Iterator[tuple[list[str], str]]:
    """matplotlib's own style with `settings`, in fonts for `text`. Gives what `_fonts_for` does."""
    with _quiet():
        families, lacking = _fonts_for(printable(text))
        with style.context(["default", {**_TEXT_SETTINGS, **settings, "font.family": families}]):
            yield families, lacking


def _fonts_for(text: str) -> tuple[list[str], str]:
    """Installed families that between them can write `text`, and the characters that none can."""
    families, lacking = [_BASE_FONT], [c for c in dict.fromkeys(text) if not c.isspace()]
    for entry in _installed():
        if not lacking:
            break
        with suppress(OSError, RuntimeError):
            font = font_manager.get_font(entry.fname)
            rest = [char for char in lacking if not font.get_char_index(ord(char))]
            families += [entry.name] * (rest != lacking)
            lacking = rest
    return [*dict.fromkeys(families), "sans-serif"], "".join(lacking)


def _installed() -> Iterator[Any]:
    """Best first. matplotlib's list is a cache, so fonts installed since are looked for last."""

    def rank(entry: Any) -> tuple[bool, bool, str]:
        plain = any(word in entry.name for word in ("Gothic", "JP", "Hiragino Sans", "Meiryo"))
        return entry.name != _BASE_FONT, not plain, entry.name

    def usable(entries: Sequence[Any]) -> list[Any]:
        upright = (each for each in entries if each.style == "normal")
        # That one draws a box for every character.
        return sorted((each for each in upright if "Last Resort" not in each.name), key=rank)

    manager = font_manager.fontManager
    known = list(manager.ttflist)
    yield from usable(known)
    for path in set(font_manager.findSystemFonts()) - {each.fname for each in known}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    yield from usable(manager.ttflist[len(known) :])


@contextmanager
def _quiet() -> Iterator[None]:
    """matplotlib remarks on every missing glyph and font."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(before)
