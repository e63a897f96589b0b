"""A `Narrow` can see that a value is a function, but not what it takes and gives."""

from collections.abc import Sequence

from specc._model import types as t
from specc._model.subtyping import is_subtype


def functions_among(types: Sequence[t.Type]) -> list[t.FunctionType]:
    return [each for each in types if isinstance(each, t.FunctionType)]


def functions_agree(source: t.Type, target: t.Type) -> bool:
    """Whether each function that `source` shows has the types of those in `target`."""
    theirs = functions_among(_loose_parts(target))
    return all(is_subtype(a, b) for b in theirs for a in functions_among(_loose_parts(source)))


def may_disguise_a_function(source: t.Type, target: t.Type) -> bool:
    """Only by way of `?` does the checker let such a test through."""
    if not functions_among(_loose_parts(target)) or is_subtype(source, target):
        return False
    return t.ANY in _loose_parts(source) or not functions_agree(source, target)


def _loose_parts(type_: t.Type) -> list[t.Type]:
    """Apart from those in records and in functions."""
    return t.types_within(type_, lambda each: not isinstance(each, t.Record | t.FunctionType))
