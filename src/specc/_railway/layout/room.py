"""How much track things take up, in spacings of parallel tracks."""

import unicodedata

# How far a bend bulges beyond the tracks that it joins.
BULGE = 0.4
_CHARACTER = 0.14
_POST = 0.8
_MARGIN = 0.1


def name_room(name: str) -> float:
    wide = sum(unicodedata.east_asian_width(char) in "WF" for char in name)
    return (len(name) + wide) * _CHARACTER + 2 * _MARGIN


def post_room(signal: str) -> float:
    return max(_POST + _MARGIN, name_room(signal))
