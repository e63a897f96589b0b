"""Long values over several lines, still in the language's notation."""

from specc._model.types import Record
from specc._runtime.notation import ascending, show_value
from specc._runtime.values import Map, Tagged, Value

_WIDTH = 86
_INDENT = "  "


def folded(lead: str, value: Value, width: int = _WIDTH) -> list[str]:
    """`lead` and the value. A record that has to be opened up has its fields named in comments."""
    text = show_value(value)
    parts = _parts(value, text)
    if len(lead + text) <= width or not parts:
        return [lead + text]
    lines = [lead + (text[: text.index("(") + 1] if isinstance(value, Tagged) else text[0])]
    for position, (key, part, name) in enumerate(parts, 1):
        own = folded(key, part, max(30, width - len(_INDENT)))
        own[-1] += "," * (position < len(parts))
        own[0] += name and f"  -- {name}"
        lines += (_INDENT + line for line in own)
    return [*lines, text[-1]]


def _parts(value: Value, text: str) -> list[tuple[str, Value, str]]:
    """For each part: the text before it, the part, and its name."""
    if isinstance(value, Map):
        return [(f"{show_value(key)} |-> ", value[key], "") for key in ascending(value)]
    if isinstance(value, Tagged):
        names = [f.name for f in value[0].fields] if isinstance(value[0], Record) else []
        return [("", part, names[i] if names else "") for i, part in enumerate(value[1:])]
    if isinstance(value, frozenset):
        members = ascending(value)
    else:
        members = list(value) if isinstance(value, tuple) and text[0] == "[" else []
    # A line for each number or name would be longer than it is worth.
    is_flat = not any(isinstance(each, tuple | frozenset | Map) for each in members)
    return [] if is_flat else [("", member, "") for member in members]
