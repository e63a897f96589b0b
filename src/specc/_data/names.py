"""How the names in data match those in a model."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

from specc._model import types as t
from specc._runtime.values import Member

_IGNORED = re.compile(r"[\s_.#・\-\u2010-\u2015\u200b-\u200d\ufeff]+")
_KEY_WORDS = ("key", "id", "name", "code", "no", "number", "名", "名称", "名前", "番号")
_SHOWN = re.compile(r'"(?:\\.|[^"\\])*"|<\w+>|[\w`]+')


def narrow(text: str) -> str:
    """`text` with full-width letters and digits, and half-width kana, in their usual forms."""
    if text.isascii():
        return text
    # NFKC alone would also turn ① into 1, and those may be two names.
    return re.sub(r"[\u3000\uff00-\uffef]+", lambda m: unicodedata.normalize("NFKC", m[0]), text)


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """What is left of a header without its case, spacing and width."""
    return _IGNORED.sub("", unicodedata.normalize("NFKC", name).casefold())


def singulars(name: str) -> set[str]:
    name = folded(name)
    return {name, name.removesuffix("s"), name.removesuffix("es"), re.sub("ies$", "y", name)}


def key_names(stems: Iterable[str]) -> set[str]:
    """`route`, `route id` and so on. The empty stem gives plain `id` and its kin."""
    return {stem + word for stem in stems for word in ("", *_KEY_WORDS)} - {""}


def type_names(type_: t.Type) -> set[str]:
    """The folded names by which a column of this type may go."""
    names: set[str] = set()
    while isinstance(type_, t.Named) and (name := folded(type_.name.split("`")[-1])) not in names:
        names |= {name, re.sub(r"(?<=.)(id|name)$", "", name)}
        type_ = type_.base
    return names


class Members:
    """The names that data gives to the members of given sets, numbered as they first appear."""

    def __init__(self, numbered: Collection[t.Given] | None = ()) -> None:
        # The sets whose members go by their own names, as Train1. None means all.
        self._numbered = numbered
        self.numbers: dict[t.Given, dict[str, int]] = {}

    def member(self, given: t.Given, name: str) -> Member:
        numbers = self.numbers.setdefault(given, {})
        if name not in numbers:
            is_numbered = self._numbered is None or given in self._numbered
            own = own_number(given, name) if is_numbered else None
            numbers[name] = own or len(numbers) + 1
        return Member(given, numbers[name])

    def by_own_names(self) -> "Members":
        """A copy for reading back what was written, in which Train2 is always the second member."""
        copy = Members(None)
        copy.numbers = {given: dict(numbers) for given, numbers in self.numbers.items()}
        return copy

    def spellings(self) -> dict[str, str]:
        """The users' name for each of the language's own, where they differ."""
        return {
            f"{given.name}{number}": name
            for given, numbers in self.numbers.items()
            for name, number in numbers.items()
            if name != f"{given.name}{number}"
        }


def own_number(given: t.Given, name: str) -> int | None:
    found = re.fullmatch(re.escape(given.name) + "([1-9][0-9]{0,6})", name)
    return int(found[1]) if found else None


def respelled(text: str, spellings: dict[str, str]) -> str:
    """Text in the language's notation, with members under the names that the data gave them."""
    return _SHOWN.sub(lambda word: spellings.get(word[0], word[0]), text) if spellings else text
