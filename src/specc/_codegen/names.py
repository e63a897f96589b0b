"""Users' names as C identifiers that are safe and distinct."""

import re
import unicodedata
from collections.abc import Collection

# C99 tells identifiers apart by their first 63 characters, and a suffix may yet be added.
_LONGEST_PART = 26

_WORDS = """
    alignas alignof asm auto bool break case char const constexpr continue default do double else
    enum extern false float for goto if inline int long nullptr register restrict return short
    signed sizeof static static_assert struct switch thread_local true typedef typeof typeof_unqual
    union unsigned void volatile while
    and and_eq bitand bitor compl not not_eq or or_eq xor xor_eq
    assert complex errno imaginary math_errhandling noreturn offsetof stderr stdin stdout
    L_ctermid L_tmpnam P_tmpdir i386 linux mips sparc sun unix
    abort memset aligned_alloc at_quick_exit explicit_bzero fd_mask fd_set free_aligned_sized
    free_sized jmp_buf memset_explicit on_exit quick_exit
"""
# What the standard headers define or keep for themselves. A name in capitals may be any macro.
_RESERVED = re.compile(
    "|".join(_WORDS.split()) + r"|[^a-z]*[A-Z0-9]|.*_t|(PRI|SCN)[a-z]\w*[0-9A-Z]|va_[a-z]+"
)
# Libraries add functions such as `rand_r`, which a machine's name and an operation's could spell.
_LIBRARY_VARIANT = re.compile(r"[a-z0-9]+_([lrs]|unlocked)|(posix|u)_[a-z]+")
_HEADERS = """
    alloca assert complex ctype endian errno features fenv float inttypes iso646 limits locale math
    setjmp signal stdarg stdbool stddef stdint stdio stdlib string strings syslimits tgmath time
    unistd wchar wctype aux con nul prn
"""


def ascii_form(name: str) -> str:
    """Letters, digits and single inner underscores. Other scripts are spelt as code points."""
    spelt = "".join(map(_spelling, unicodedata.normalize("NFC", name)))
    return "_".join(re.findall("[A-Za-z0-9]+", spelt))[:_LONGEST_PART].rstrip("_") or "x"


def _spelling(char: str) -> str:
    plain = unicodedata.normalize("NFKD", char)[0]
    return plain if plain.isascii() else f"u{ord(char):04X}"


def _starting_with_letter(name: str) -> str:
    plain = ascii_form(name)
    return plain if plain[0].isalpha() else "x" + plain


def file_stem(machine: str, taken: Collection[str]) -> str:
    """Names a machine's files and begins its identifiers. Some file systems ignore case."""
    stem = name = _starting_with_letter(machine)
    used, count = {each.lower() for each in taken}.union(_HEADERS.split()), 1
    while name.lower() in used:
        count += 1
        name = f"{stem}{count}"
    return name


class Names:
    """One C scope. Only names at file scope begin with the prefix, so no other can hide one."""

    def __init__(self, prefix: str, *fixed: str) -> None:
        self._prefix = prefix + "_"
        self._taken = set(fixed)

    def prefixed(self, *parts: str) -> str:
        name = self._prefix + "_".join(map(ascii_form, parts))
        return self._claim(name + "_" if _LIBRARY_VARIANT.fullmatch(name) else name)

    def derived(self, prefixed: str, suffix: str) -> str:
        return self._claim(f"{prefixed.rstrip('_')}_{suffix}")

    def plain(self, name: str) -> str:
        stem = _starting_with_letter(name)
        if (stem + "_").startswith(self._prefix):
            stem = ("y" if stem[0] == "x" else "x") + stem
        return self._claim(stem)

    def _claim(self, stem: str) -> str:
        name, count = _unreserved(stem), 1
        while name in self._taken:
            count += 1
            name = _unreserved(f"{stem.rstrip('_')}_{count}")
        self._taken.add(name)
        return name


def _unreserved(name: str) -> str:
    return name + "_" if _RESERVED.fullmatch(name) else name
