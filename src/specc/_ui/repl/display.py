"""How states, steps and lists of calls look."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from specc._animator.changes import Change
from specc._animator.enabled import Offer
from specc._model.declarations import Operation
from specc._model.printer import show_type
from specc._runtime.errors import Undecided
from specc._runtime.notation import show_value
from specc._runtime.values import Value
from specc._ui.console import make_console, styled
from specc._ui.problems import abridged

_MOST_CHANGES = 40
_SAMPLE_SHOWN = 20


@dataclass(frozen=True)
class Consoles:
    transcript: Console
    # For violations, refusals and failed expectations.
    alerts: Console
    # For bad lines.
    errors: Console


def silent_console() -> Console:
    console = make_console()
    console.quiet = True
    return console


def padded(text: str, others: Sequence[str]) -> str:
    return text + " " * (max(map(cell_len, others)) - cell_len(text))


def show_state(console: Console, variables: Mapping[str, Value], *, whole: bool) -> None:
    names = list(variables)
    for name, value in variables.items():
        shown = show_value(value) if whole else abridged(value)
        console.print(styled(f"  {padded(name, names)} = ", (shown, "cyan")))


def show_changes(console: Console, changes: Sequence[Change]) -> None:
    for change in changes[:_MOST_CHANGES]:
        console.print(styled(f"  {change.place}: ", *_change_parts(change)))
    if len(changes) > _MOST_CHANGES:
        console.print(f"  and {len(changes) - _MOST_CHANGES} more changes", style="dim")


def _change_parts(change: Change) -> list[str | tuple[str, str]]:
    before, after = (abridged(change.before), "dim"), (abridged(change.after), "cyan")
    match change.kind:
        case "replaced":
            return [before, " -> ", after]
        case "added":
            return ["added as ", after]
        case "removed":
            return ["removed, was ", before]
    if change.before and change.after:
        return ["gained ", after, ", lost ", before]
    return ["gained ", after] if change.after else ["lost ", before]


def signature(operation: Operation) -> str:
    parameters = ", ".join(f"{p.name} : {show_type(p.type)}" for p in operation.parameters)
    return f"{operation.name}({parameters})"


def show_enabled_briefly(console: Console, offers: Sequence[Offer]) -> None:
    """One list, for after each step."""
    items = []
    for offer in offers:
        items += [styled((str(call), "green")) for call in offer.calls]
        if not offer.complete:
            items.append(styled((f"{offer.operation.name}(...)", "yellow")))
    if not items:
        console.print("no operation is enabled", style="yellow")
        return
    if not all(offer.complete for offer in offers):
        items.append(styled(("(:ops says more)", "dim")))
    _show_filled(console, styled(("enabled:", "bold")), items)


def show_offers(console: Console, offers: Sequence[Offer]) -> None:
    """A list for each operation."""
    for offer in offers:
        if offer.error:
            verdict = "not listed" if isinstance(offer.error, Undecided) else "error"
            remark = f"  {verdict}: {offer.error.message} ({offer.error.span})"
            console.print(styled(f"  {signature(offer.operation)}", (remark, "yellow")))
        elif offer.calls or not offer.complete:
            calls = offer.calls if offer.complete else offer.calls[:_SAMPLE_SHOWN]
            items = [styled((str(call), "green")) for call in calls]
            if not offer.complete:
                items.append(styled(("(only a sample)", "yellow")))
            _show_filled(console, Text(), items)
    if all(offer.complete and not offer.calls for offer in offers):
        console.print("no operation is enabled", style="yellow")


def _show_filled(console: Console, head: Text, items: Sequence[Text]) -> None:
    """Items in a row, which on a terminal breaks between them and not within one."""
    lines, used = [head.copy()], head.cell_len
    for index, item in enumerate(items):
        if index and console.is_terminal and used + 2 + item.cell_len > console.width:
            lines.append(Text(" " * head.cell_len))
            used = head.cell_len
        lines[-1].append("  ").append(item)
        used += 2 + item.cell_len
    console.print(Text("\n").join(lines))
