"""Phrases and hints that the checker's messages share."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from specc._model import types as t
from specc._model.printer import show_type


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def nearest(name: str, candidates: Iterable[str], shape: str = "'{}'") -> str | None:
    """A hint that names the closest candidate, if any is close."""
    by_folded = {_folded(each): each for each in candidates if each != name}
    # Names of two kanji that share one are only half alike.
    close = get_close_matches(_folded(name), by_folded, 1, 0.6 if name.isascii() else 0.5)
    return f"did you mean {shape.format(by_folded[close[0]])}?" if close else None


def one_of(name: str, candidates: Iterable[str], shape: str = "'{}'") -> str | None:
    """Like `nearest`, for a short and closed list, which is given if nothing in it is close."""
    listed = list(dict.fromkeys(candidates))
    if not 0 < len(listed) <= 12:
        return nearest(name, listed, shape)
    return nearest(name, listed, shape) or f"the choices are {', '.join(map(shape.format, listed))}"


def type_text(type_: t.Type) -> str:
    text = "nil" if type_ == t.NIL else show_type(type_)
    return text if len(text) <= 80 else text[:77] + "..."


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
