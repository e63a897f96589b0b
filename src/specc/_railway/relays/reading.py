"""A file of circuits, read and checked."""

import re
from collections.abc import Iterator, Sequence

from specc._checker.wording import nearest
from specc._railway.relays.circuits import Circuit, Contact, Wiring
from specc._railway.relays.facts import contradictions
from specc._railway.relays.syntax import Declaration, Definition, statements
from specc._railway.relays.writing import FORMAT
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span

_HEADER = re.compile(r"\s*-- specc circuits, format (\d+)")
# Finding a near name takes a pass over all names.
_MOST_HINTS = 20


def wiring_of(source: Source) -> Wiring:
    _check_format(source)
    read = list(statements(source))
    errors = [each for each in read if isinstance(each, Diagnostic)]
    definitions = [each for each in read if isinstance(each, Definition)]
    declarations = [each for each in read if isinstance(each, Declaration)]
    # A line that could not be read may be the one that brings a relay in.
    errors += _unknown_relays(definitions, declarations, _words_beside(errors, source))
    errors += _repeats(definitions, declarations)
    circuits: dict[str, Circuit] = {}
    for each in definitions:
        circuits.setdefault(each.circuit.relay, each.circuit)
    facts = [each for each in declarations if each.keyword == "exclusive"]
    errors += contradictions(circuits, facts)
    if not errors and not circuits:
        hint = "write a line 'RELAY = expression' for each"
        errors.append(Diagnostic("this file has no circuits", Span(source, 0, 0), hint))
    if errors:
        raise InputError(*sorted(errors, key=lambda error: error.span.start))
    return Wiring(
        circuits,
        tuple(tuple(each.relay for each in fact.relays) for fact in facts),
        tuple(dict.fromkeys(each.relay for each in _named(declarations, "input"))),
        {x.relays[0].relay: x.seconds for x in declarations if x.keyword == "timer"},
    )


def _check_format(source: Source) -> None:
    header = _HEADER.match(source.text)
    if header and float(header[1]) > FORMAT:
        message = f"these circuits are in format {header[1]}, and this specc reads format {FORMAT}"
        raise InputError(Diagnostic(message, Span(source, *header.span(1)), "upgrade specc"))


def _named(declarations: Sequence[Declaration], keyword: str) -> list[Contact]:
    return [relay for each in declarations if each.keyword == keyword for relay in each.relays]


def _words_beside(errors: Sequence[Diagnostic], source: Source) -> set[str]:
    rows = {each.span.line for each in errors}
    return {word for row in rows for word in re.split(r"[\s()=,]+", source.line_text(row))}


def _unknown_relays(
    definitions: Sequence[Definition], declarations: Sequence[Declaration], excused: set[str]
) -> Iterator[Diagnostic]:
    inputs = _named(declarations, "input")
    written = [contact for each in definitions for contact in each.written]
    known = dict.fromkeys(each.circuit.relay for each in definitions)
    known |= dict.fromkeys(each.relay for each in inputs or written)
    reason = "it is not an input and has no circuit" if inputs else "no circuit mentions it"
    used = [*written, *_named(declarations, "exclusive"), *_named(declarations, "timer")]
    unknown = (each for each in used if each.relay not in known and each.relay not in excused)
    for count, each in enumerate(unknown):
        hint = nearest(each.relay, known) if count < _MOST_HINTS else None
        yield Diagnostic(f"unknown relay '{each.relay}': {reason}", each.span, hint)


def _repeats(
    definitions: Sequence[Definition], declarations: Sequence[Declaration]
) -> Iterator[Diagnostic]:
    coils = [Contact(each.circuit.relay, span=each.circuit.span) for each in definitions]
    for again, first in _twice(coils):
        hint = "join the two with 'or' if either should feed it"
        message = f"'{again.relay}' already has a circuit, on line {first.span.line}"
        yield Diagnostic(message, again.span, hint)
    for again, first in _twice(_named(declarations, "timer")):
        message = f"'{again.relay}' already has a timer, on line {first.span.line}"
        yield Diagnostic(message, again.span)
    fed = {each.relay: each.span for each in coils}
    for each in _named(declarations, "input"):
        if each.relay in fed:
            message = f"'{each.relay}' is an input, but has a circuit on line "
            yield Diagnostic(message + str(fed[each.relay].line), each.span)
    for fact in (each for each in declarations if each.keyword == "exclusive"):
        for again, _ in _twice(fact.relays):
            message = f"contradictory fact: '{again.relay}' cannot exclude itself"
            yield Diagnostic(message, again.span)


def _twice(relays: Sequence[Contact]) -> Iterator[tuple[Contact, Contact]]:
    firsts: dict[str, Contact] = {}
    for each in relays:
        if firsts.setdefault(each.relay, each) is not each:
            yield each, firsts[each.relay]
