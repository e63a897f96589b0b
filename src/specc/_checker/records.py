"""Making, changing and reading records and tuples."""

from collections.abc import Callable, Sequence

from specc._checker.fitting import coerce
from specc._checker.kinds import by_case, project
from specc._checker.scope import Scope, mistake
from specc._checker.type_expressions import find_record
from specc._checker.wording import counted, one_of, type_text
from specc._model import expressions as e
from specc._model import types as t
from specc._model.subtyping import by_kind, is_subtype
from specc._source.spans import Span
from specc._syntax import tree


def field_type(record: t.Record, name: str) -> t.Type:
    return next(each.type for each in record.fields if each.name == name)


def _named(record: t.Record, written: t.Type | None, scope: Scope) -> t.Named:
    """The type that declares a record. An instance may have its own, with another invariant."""
    for each in (written, scope.names.types.get(record.name.rpartition(".")[2])):
        if isinstance(each, t.Named) and each.base is record:
            return each
    return scope.session.records[record]


def _declared(value: e.Expr, named: t.Named, scope: Scope) -> e.Expr:
    """A new record, held to the invariant of its type."""
    # A value is shown by its tag alone, and must read back whichever instance it came from.
    shared = scope.names.interactive and any(
        each.base is named.base and each is not named for each in scope.names.types.values()
    )
    return e.Narrow(value, type=named, span=value.span) if named.invariant and not shared else value


def _own_type(named: t.Named) -> t.Type:
    return named.base if named.invariant else named


def unchecked(value: e.Expr) -> e.Expr:
    """`value`, without the check of the invariant if it is a record that is made here."""
    if isinstance(value, e.Narrow) and isinstance(value.value, e.Make | e.Update):
        return value.value
    return value


def make(name: tree.Name, values: Sequence[e.Expr], scope: Scope, span: Span) -> e.Expr:
    record = find_record(name, scope)
    if record is None:
        return mistake(span)
    if len(values) != len(record.fields):
        fields = counted(len(record.fields), "field")
        hint = "they are: " + ", ".join(each.name for each in record.fields)
        return scope.error(
            f"'{name.text}' has {fields}, not {len(values)}", span, hint if record.fields else None
        )
    fitted = tuple(
        coerce(value, field.type, scope, f"the field '{field.name}'")
        for value, field in zip(values, record.fields, strict=True)
    )
    named = _named(record, scope.names.types[name.text], scope)
    return _declared(e.Make(record, fitted, type=_own_type(named), span=span), named, scope)


def _records_with(value: e.Expr, names: Sequence[tree.Name], scope: Scope) -> list[t.Record]:
    """The records that `value` may be and that have these fields. Having none is an error."""
    kinds = by_kind(value.type)
    records = [kind for kind in kinds if isinstance(kind, t.Record)]
    if "?" in kinds or (scope.vdm and any(isinstance(kind, t.TypeVariable) for kind in kinds)):
        records = list(scope.session.records)
    for name in names:
        if recording := scope.session.recording:
            recording.owners.setdefault(name.span, value.type)
        having = [each for each in records if each.index(name.text) is not None]
        if not having and kinds and not isinstance(value, e.Unsupported) and "?" not in kinds:
            hint = one_of(name.text, (field.name for each in records for field in each.fields))
            scope.error(f"{type_text(value.type)} has no field '{name.text}'", name.span, hint)
        if not having:
            return []
        records = having
    return records


def _unknown(value: e.Expr, span: Span) -> e.Expr:
    """Stands for a part of a value that has no known parts."""
    if isinstance(value, e.Unsupported) or value.type == t.NEVER:
        return value
    return e.Unsupported("a part of a value whose type is not known", type=t.ANY, span=span)


def _among(value: e.Expr, types: Sequence[t.Type]) -> e.Expr:
    target = t.union_of(*types)
    return (
        value if is_subtype(value.type, target) else e.Narrow(value, type=target, span=value.span)
    )


def select(value: e.Expr, field: tree.Name | int, scope: Scope, span: Span) -> e.Expr:
    if isinstance(value, e.Unsupported) and value.type == t.ANY:
        return value
    if isinstance(field, int):
        return _item(value, field, scope, span)
    records = _records_with(value, [field], scope)
    if not records:
        return _unknown(value, span)
    type_ = t.union_of(*(field_type(each, field.text) for each in records))
    return project(_among(value, records), field.text, type_, span)


def _item(value: e.Expr, position: int, scope: Scope, span: Span) -> e.Expr:
    kinds = by_kind(value.type)
    tuples = [each for each in kinds.values() if isinstance(each, t.Product)]
    tuples = [each for each in tuples if len(each.items) >= position]
    if not tuples:
        if not kinds or "?" in kinds:
            return _unknown(value, span)
        return scope.error(f"{type_text(value.type)} has no part #{position}", span)
    type_ = t.union_of(*(each.items[position - 1] for each in tuples))
    return project(_among(value, tuples), position, type_, span)


# Gives the new values of the changed fields, from the record and the scope to report in.
NewValues = Callable[[e.Expr, Scope], Sequence[e.Expr]]


def update(
    value: e.Expr, names: Sequence[tree.Name], new_values: NewValues, scope: Scope, span: Span
) -> e.Expr:
    """`mu`."""
    texts = tuple(name.text for name in names)
    for index, name in enumerate(names):
        if name.text in texts[:index]:
            scope.error(f"the field '{name.text}' is changed twice", name.span)

    def changed(target: e.Expr, record: t.Type, scope: Scope) -> e.Expr:
        assert isinstance(record, t.Record)
        fitted = tuple(
            coerce(new, field_type(record, name), scope, f"the field '{name}'")
            for name, new in zip(texts, new_values(target, scope), strict=True)
        )
        named = _named(record, value.type, scope)
        result = e.Update(target, texts, fitted, type=_own_type(named), span=span)
        return _declared(result, named, scope)

    records = _records_with(value, names, scope)
    if not records:
        return _unknown(value, span)
    return by_case(value, dict.fromkeys(records, changed), scope, "'mu'", span)
