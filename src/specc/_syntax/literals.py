"""The values of number, character and string literals. Each raises ValueError for a bad one."""

import re
from fractions import Fraction

# Python refuses to print integers much longer than this.
MAX_DIGITS = 4000

_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|[0-7]{3}|c.|.)", re.DOTALL)
_NAMED = dict(zip("\\\"'nrtfea", "\\\"'\n\r\t\f\x1b\a", strict=True))


def number_value(text: str) -> int | Fraction:
    hexadecimal = text[:2] in ("0x", "0X")
    exponent = "" if hexadecimal else text.lower().partition("e")[2]
    if len(text) > MAX_DIGITS or len(text) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise ValueError(f"this number is too long: the limit is {MAX_DIGITS} digits")
    if hexadecimal or text.isdigit():
        return int(text, 16 if hexadecimal else 10)
    value = Fraction(text)
    return value.numerator if value.denominator == 1 else value


def text_value(literal: str) -> str:
    """What a string or character literal holds."""
    return _ESCAPE.sub(_unescape, literal[1:-1])


def _unescape(escape: re.Match[str]) -> str:
    code = escape[1]
    if code in _NAMED:
        return _NAMED[code]
    if len(code) == 1:
        raise ValueError(f"'\\{code}' is not an escape; a backslash is written '\\\\'")
    if code[0] == "c":
        return chr(ord(code[1]) % 32)
    return chr(int(code[1:], 16) if code[0] in "xu" else int(code, 8))
