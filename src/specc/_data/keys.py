"""Which column is a map's key, and which columns tie a related table to its parents."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from specc._data.layouts import Column, Link
from specc._data.names import folded, key_names, singulars, type_names
from specc._data.shapes import alternatives, compound_of, field_headers, levels_of
from specc._model import types as t

# The folded header of each column that has no meaning yet, by its index.
Free = Mapping[int, str]

_PLAIN_KEY_NAMES = frozenset(key_names([""]))


def key_column(
    shape: t.MapOf, free: Free, table: str, fits: Callable[[int, t.Type], bool]
) -> int | None:
    """The column of the key, which may also be that of a field. None if it is not evident.

    `fits` says whether the cells at the top of a column are of a type.
    """
    inner_keys, item = levels_of(shape.value)
    fields = field_headers(item)
    own_names = key_names(type_names(shape.key))
    stems = ["", *((*singulars(table), *type_names(item)) if fields else ())]
    likely = own_names | (set() if inner_keys else key_names(stems)) | {"key"}
    spare = [index for index, name in free.items() if name not in fields]
    for names in ({"key"}, own_names - type_names(item), likely):
        if named := [index for index in spare if free[index] in names]:
            return named[0]
    if not fields:
        others = {"value", *singulars(table), *type_names(item)}.union(*map(type_names, inner_keys))
        unnamed = [index for index in spare if free[index] not in others - own_names]
        if len(unnamed) == len(spare) == 2 and not inner_keys:
            # Neither header says, so they are in order unless only the other order fits.
            in_order, swapped = (
                fits(a, shape.key) and fits(b, shape.value) for a, b in (spare, spare[::-1])
            )
            return spare[swapped and not in_order]
        return next(iter(unnamed or spare), None)
    candidates = _fields_of_type(item, shape.key, free)
    if len(named := [index for index in candidates if free[index] in likely]) == 1:
        is_grouping = spare and (inner_keys or compound_of(shape.value) is None)
        return spare[0] if is_grouping else named[0]
    first = min(free, default=None)
    if spare and (first == spare[0] or first not in candidates):
        return spare[0]
    if len(named := [i for i in candidates if free[i].endswith(("id", "name"))]) == 1:
        return named[0]
    is_sole = len(candidates) == 1 and (isinstance(shape.key, t.Named) or _leads(item, shape.key))
    return candidates[0] if is_sole or candidates[:1] == [first] else None


def _fields_of_type(record: t.Type, key: t.Type, free: Free) -> list[int]:
    """Their columns, in the order of the fields."""
    shape = compound_of(record)
    fields = shape.fields if isinstance(shape, t.Record) else ()
    same = [each for each in fields if each.type == key] or [
        each for each in fields if alternatives(each.type) == alternatives(key)
    ]
    return [index for each in same for index, name in free.items() if name == folded(each.name)]


def _leads(record: t.Type, key: t.Type) -> bool:
    shape = compound_of(record)
    return shape is not None and t.components(shape)[:1] == (key,)


@dataclass(frozen=True)
class Parent:
    """A table whose rows own those of related tables."""

    name: str
    # Of a row.
    type: t.Type
    # A map's keys, all of which a related table repeats; or any that it may choose to repeat.
    columns: Sequence[Column]
    keyed: bool


def links_to(parents: Sequence[Parent], free: Free, fields: Collection[str]) -> list[Link] | None:
    """None if nothing says to which row of the nearest parent a row belongs."""
    links: list[Link] = []
    missing: list[tuple[int, Column]] = []
    for depth, parent in reversed(list(enumerate(parents))):
        for column in parent.columns:
            taken = {each.index for each in links}
            open_ = {name: index for index, name in free.items() if index not in taken}
            found = [open_[name] for name in _link_names(parent, column, fields) if name in open_]
            if found:
                links.append(Link(found[0], depth, column))
            elif parent.keyed:
                missing.append((depth, column))
    nearest = max((depth for depth, each in enumerate(parents) if each.columns), default=None)
    is_linked = any(each.depth == nearest for each in links)
    if nearest is None or (is_linked and all(depth != nearest for depth, _ in missing)):
        return links
    # Under other headers, the keys are the first columns.
    wanted = sorted(missing, key=lambda each: each[0]) or [(nearest, _main(parents[nearest]))]
    rest = [index for index in free if all(index != each.index for each in links)]
    for keys in (wanted, [each for each in wanted if each[0] == nearest]):
        leading = rest[: len(keys)]
        if keys and len(rest) > len(keys) and not any(free[index] in fields for index in leading):
            return [*links, *(Link(i, *key) for i, key in zip(leading, keys, strict=True))]
    return None


def _stems(parent: Parent) -> set[str]:
    return singulars(parent.name) | type_names(parent.type)


def _main(parent: Parent) -> Column:
    """The column that stands for a whole row."""
    if parent.keyed:
        return parent.columns[-1]
    likely = key_names(["", *_stems(parent)])
    return next((each for each in parent.columns if folded(each.name) in likely), parent.columns[0])


def _link_names(parent: Parent, column: Column, fields: Collection[str]) -> list[str]:
    """The headers under which a related table may repeat `column`, from the likeliest."""
    header, stems = folded(column.name), _stems(parent)
    is_main = column is _main(parent)
    qualified = {stem + header for stem in stems}
    if is_main:
        qualified |= key_names(stems)
    by_type = key_names(type_names(column.type)) if parent.keyed else set()
    # A plain `id` is more likely the row's own, and so is a field that only shares a name.
    first = [header] if header not in _PLAIN_KEY_NAMES and header not in fields else []
    last = [header] if header not in fields or (is_main and header not in _PLAIN_KEY_NAMES) else []
    spare = sorted(qualified.difference(fields)) + sorted(by_type.difference(fields))
    return [*first, *spare, *sorted(qualified), *last]
