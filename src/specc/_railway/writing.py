"""A station as a `.specc` file of its own: the generic interlocking, with its table filled in."""

import re

from specc._railway.breaches import breaches_of
from specc._railway.generic import generic, generic_text
from specc._railway.station import Station
from specc._runtime.notation import show_value
from specc._runtime.values import Value

_ASSUMPTIONS = re.compile(r"^assumptions\n.*?^(?=state\n)", re.MULTILINE | re.DOTALL)
_ARGUMENT = re.compile(r"^-- ---- Why there are none.*?^(?=init\n)", re.MULTILINE | re.DOTALL)


def station_text(station: Station) -> str:
    text, values = generic_text(), station.settings.constants
    for constant in sorted(values, key=lambda each: -each.span.start):
        assert constant.default
        span = constant.default.span
        start = text.rindex("default", 0, span.start)
        text = text[:start] + _fixed(values[constant]) + text[span.end :]
    source = show_value(tuple(station.table.file.name))
    header = f"-- The station of {source}, run by specc's generic interlocking.\n"
    if breaches := breaches_of(station):
        text = _ARGUMENT.sub("", _ASSUMPTIONS.sub("", text))
        names = ", ".join(dict.fromkeys(each.assumption.name for each in breaches))
        header += f"-- Its table does not meet {names},\n"
        header += "-- so the assumptions are left out, with the invariants that rest on them.\n"
    machine = generic().machine
    return header + "machine Station" + text[machine.span.end :]


def _fixed(table: Value) -> str:
    entries = (f"\n    {show_value(key)} |-> {show_value(value)}" for key, value in table.items())
    return "= {" + (",".join(entries) or "|->") + "}"
