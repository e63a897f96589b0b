"""C text: expressions with their precedence, comments, and the lines of a function."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import IntEnum

from specc._codegen.names import Names
from specc._model.storage import LEAST

_WIDTH = 96


class Level(IntEnum):
    """How loosely an expression binds. Some levels are merged, to get the brackets gcc asks for."""

    ATOM = 0
    SIGN = 1
    PRODUCT = 2
    SUM = 3
    TEST = 4
    LOGIC = 5
    CHOICE = 6


@dataclass(frozen=True)
class Code:
    text: str
    level: Level = Level.ATOM
    # Its value, if it is an integer that the C compiler will work out for itself.
    known: int | None = None

    def within(self, loosest: Level) -> str:
        return self.text if self.level <= loosest else f"({self.text})"

    @property
    def is_simple(self) -> bool:
        """Whether it is a number or a variable, and so cheap to repeat."""
        return self.known is not None or bool(re.fullmatch(r"(state->)?\w+", self.text))


TRUE, FALSE = Code("true"), Code("false")


def integer(value: int) -> Code:
    # C has no negative literals, and 2147483648 is not an int32_t.
    if value == LEAST:
        return Code("INT32_MIN", known=value)
    return Code(str(value), Level.SIGN if value < 0 else Level.ATOM, value)


def called(function: str, *arguments: Code) -> Code:
    return Code(f"{function}({', '.join(each.text for each in arguments)})")


def negated(code: Code) -> Code:
    if re.fullmatch(r"![\w>-]+", code.text):
        return Code(code.text[1:])
    return Code("!" + code.within(Level.ATOM), Level.TEST)


def joined(operator: str, parts: Sequence[Code]) -> Code:
    """A chain of `&&` or of `||`."""
    if len(parts) < 2:
        return parts[0] if parts else TRUE if operator == "&&" else FALSE
    texts = [each.within(Level.TEST) for each in parts]
    gap = "\n" if sum(map(len, texts)) > _WIDTH - 30 else " "
    return Code(f"{gap}{operator} ".join(texts), Level.LOGIC)


def identifiers(text: str) -> list[str]:
    """Those that are not members of a struct, and not in a comment."""
    return re.findall(r"(?<![\w.])(?<!->)[A-Za-z_]\w*", re.sub(r"(?s)/\*.*?\*/", "", text))


def comment(*paragraphs: str) -> list[str]:
    lines = [
        _harmless(line)
        for each in paragraphs
        for line in textwrap.wrap(each, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
        or [""]
    ]
    if len(lines) == 1:
        return [f"/* {lines[0]} */"]
    return ["/*", *(f" * {line}".rstrip() for line in lines), " */"]


def remark(text: str) -> str:
    """A comment for the end of a line."""
    return f"/* {_harmless(text)} */"


def _harmless(line: str) -> str:
    """Text that cannot open or close a comment, form a trigraph, or join or reorder lines."""
    visible = "".join(c if c.isprintable() or c == "\u3000" else f"<U+{ord(c):04X}>" for c in line)
    spaced = re.sub(r"\*(?=/)|/(?=\*)|\?(?=\?)", r"\g<0> ", visible)
    return re.sub(r"\\$", "<U+005C>", spaced)


def indented(lines: Iterable[str]) -> list[str]:
    return ["    " + line for line in lines]


class Body:
    """The lines of one function. Each of its variables has a name of its own."""

    def __init__(self, prefix: str) -> None:
        self.names = Names(prefix, "state")
        self._lines: list[str] = []
        # How often each variable is named other than to read it.
        self._unread: Counter[str] = Counter()

    def add(self, *lines: str) -> None:
        for line in lines:
            first, *rest = line.split("\n")
            self._lines += [first, *indented(indented(rest))]

    def may_be_unused(self, name: str) -> None:
        self._unread[name] += 1
        self.add(f"(void){name};")

    def declare(self, type_: str, stem: str, value: str) -> Code:
        """Never `const`: gcc would fold the value in, and warn of what it then sees."""
        name = self.names.plain(stem)
        self.add(f"{type_} {name} = {value};")
        self._unread[name] += 1
        self.may_be_unused(name)
        return Code(name)

    def assign(self, place: Code, value: Code) -> None:
        root = identifiers(place.text)[0]
        if root in self._unread and root != "state":
            self._unread[root] += 1
        self.add(f"{place.text} = {value.text};")

    @contextmanager
    def aside(self) -> Iterator[list[str]]:
        """Collects the lines that are added meanwhile, for the caller to place."""
        outer, self._lines = self._lines, []
        yield self._lines
        self._lines = outer

    @contextmanager
    def block(self, head: str) -> Iterator[None]:
        with self.aside() as lines:
            yield
        self.add(head + " {", *indented(lines), "}")

    def branch(self, test: Code, then: Sequence[str], otherwise: Sequence[str] = ()) -> None:
        self.add(f"if ({test.text}) {{", *indented(then))
        if otherwise and otherwise[0].startswith("if (") and _is_one_statement(otherwise):
            self.add("} else " + otherwise[0], *otherwise[1:])
        elif otherwise:
            self.add("} else {", *indented(otherwise), "}")
        else:
            self.add("}")

    def finished(self) -> list[str]:
        """The lines, with `(void)` left only on the variables that nothing reads."""
        named = Counter(identifiers("\n".join(self._lines)))
        needless = {f"(void){name};" for name, count in self._unread.items() if named[name] > count}
        return [line for line in self._lines if line.strip() not in needless]


def _is_one_statement(lines: Sequence[str]) -> bool:
    return lines.index("}") == len(lines) - 1
