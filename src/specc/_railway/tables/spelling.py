"""One spelling for what people type in many ways."""

import re
import unicodedata

_DITTOS = frozenset({"同上", "同", "仝", "仝上", "〃", "々", "′′", '"', "''", "”", "↑", "ditto"})
_NOTHING = re.compile(r"[-‐‑‒–—―−ー─/]*|なし|無し")
_INVISIBLE = re.compile(r"[\u00ad\u200b-\u200f\u2060\ufe00-\ufe0f\ufeff]")
_BRACKETS = str.maketrans({"〔": "[", "〕": "]", "⦅": "((", "⦆": "))", "−": "-"})
# The position of a lever may stand outside the circle, as in ⑪L.
_CIRCLED = re.compile(
    r"([\u2460-\u2473\u24b6-\u24ff\u2776-\u2793\u3251-\u325f\u32b1-\u32bf])([LRＬＲ][A-ZＡ-Ｚ]*)?"
)
_ENCLOSED = re.compile(r"((?:[0-9A-Za-z]\u20dd?)+)\u20dd([LR][A-Z]*)?|[○◯〇]([0-9A-Za-z]+)")
_DURATION = re.compile(r"(?:([0-9]{1,6})(?:分|min))?(?:([0-9]{1,6})(?:秒|s|sec))?")


def normalised(text: str) -> str:
    """In NFKC, with brackets for a circle, which NFKC would drop."""
    if not text.isascii():
        text = _CIRCLED.sub(_uncircled, _INVISIBLE.sub("", text))
        text = unicodedata.normalize("NFKC", text).translate(_BRACKETS)
        if re.search("[\u20dd○◯〇]", text):
            text = _ENCLOSED.sub(lambda m: f"({''.join(m.groups(''))})".replace("\u20dd", ""), text)
    return " ".join(text.split())


def _uncircled(found: re.Match[str]) -> str:
    number = unicodedata.numeric(found[1], None)
    return f"({found[1] if number is None else int(number)}{found[2] or ''})"


def squeezed(text: str) -> str:
    """Without the spaces that spread a Japanese word across its cell."""
    return text.replace(" ", "")


def is_ditto(text: str) -> bool:
    return len(text) < 10 and squeezed(text) in _DITTOS


def is_nothing(text: str) -> bool:
    return _NOTHING.fullmatch(text) is not None


def duration(word: str) -> int | None:
    """In seconds."""
    found = _DURATION.fullmatch(word)
    return 60 * int(found[1] or 0) + int(found[2] or 0) if found and word else None


def heading(name: str) -> int:
    """A lever is thrown to the side that its trains run to."""
    found = re.match(r"[0-9]+([LR])", name)
    return 0 if found is None else 1 if found[1] == "R" else -1


def crossover_of(circuit: str) -> str:
    """The points that it is named for, as 21イT and 21bT are for an end of 21, or else nothing."""
    found = re.fullmatch("(.+)[イロハニa-d]T", circuit)
    return found[1] if found else ""
