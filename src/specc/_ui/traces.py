"""A trace as calls, each with what it changed."""

from collections.abc import Iterator

from rich.console import Console

from specc._animator import checks
from specc._animator.changes import changes
from specc._explorer.confirming import Trace
from specc._model.declarations import Machine
from specc._runtime.notation import show_value
from specc._ui.console import styled
from specc._ui.repl import display

# Of a longer trace, only this many steps at each end are shown.
_ENDS = 40


def show_trace(console: Console, machine: Machine, trace: Trace) -> None:
    if not trace.steps:
        return
    calls = trace.calls
    width = len(str(len(calls))) + 2
    margin = width + 4
    console.print(styled((f"{0:>{width}}  ", "dim"), ("init", "green")))
    variables = checks.named(machine, trace.steps[0].state)
    own = {each.name: variables[each.name] for each in machine.concrete_state()}
    display.show_variables(console, own, whole=False, indent=margin)
    for number in _shown(len(calls), trace.loop):
        if number is None:
            console.print(f"{'':{width}}  (--traces DIR saves the steps between)", style="dim")
            continue
        if trace.loop == number - 1:
            console.print(f"{'':{width}}  -- {trace.loop_remark}", style="yellow")
        console.print(styled((f"{number:>{width}}  ", "dim"), (calls[number - 1], "green")))
        if number < len(trace.steps):
            before, step = trace.steps[number - 1 : number + 1]
            changed = changes(machine, before.state, step.state)
            display.show_changes(console, changed, " " * (margin - 2))
            if step.call and step.call.has_result:
                console.print(styled(f"{'':{margin}}RESULT = ", (show_value(step.result), "cyan")))
    if trace.loop == len(calls):
        console.print(f"{'':{width}}  -- {trace.loop_remark}", style="yellow")


def _shown(count: int, loop: int | None) -> Iterator[int | None]:
    """The numbers of the steps, with None for a gap."""
    showing = True
    for number in range(1, count + 1):
        was_showing = showing
        showing = number <= _ENDS or number > count - _ENDS or number - 1 == loop
        if showing or was_showing:
            yield number if showing else None


def trace_json(trace: Trace | None) -> dict[str, object]:
    return {
        "trace": trace and trace.calls,
        "start": trace and trace.start,
        "loop": trace and trace.loop,
    }
