"""Whether two texts have the same tokens, the same comments and the same syntax tree."""

from dataclasses import fields, is_dataclass
from itertools import zip_longest

from specc._source.spans import Span
from specc._syntax.formatting.document import Document


def first_difference(before: Document, after: Document) -> int | None:
    """The offset in `before` at which they part, if they do."""
    for old, new in zip_longest(before.pieces, after.pieces):
        if old is None or new is None:
            return old.start if old else len(before.source.text)
        if old.is_token != new.is_token or old.text.strip() != new.text.strip():
            return int(old.start)
    # This holds even if the pieces were to miss something.
    if _visible(before.source.text) != _visible(after.source.text):
        return 0
    return None if _same_tree(before.tree, after.tree) else 0


def _visible(text: str) -> str:
    return "".join(text.split()).translate(dict.fromkeys(map(ord, "\ufeff\u200b\x1a")))


def _same_tree(before: object, after: object) -> bool:
    waiting = [(before, after)]
    while waiting:
        old, new = waiting.pop()
        if type(old) is not type(new):
            return False
        if isinstance(old, Span):
            continue
        if is_dataclass(old):
            waiting += ((getattr(old, f.name), getattr(new, f.name)) for f in fields(old))
        elif isinstance(old, tuple | list) and isinstance(new, tuple | list):
            if len(old) != len(new):
                return False
            waiting += zip(old, new, strict=True)
        elif old != new:
            return False
    return True
