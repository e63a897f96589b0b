"""How states, steps and lists of calls look."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from specc._animator.changes import Change
from specc._animator.enabled import Offer
from specc._model.declarations import Machine, Operation
from specc._model.printer import show_type
from specc._runtime.errors import Undecided
from specc._runtime.notation import show_value
from specc._runtime.values import Value
from specc._ui.console import make_console, styled
from specc._ui.problems import abridged

_MOST_CHANGES = 40
# In cells: the width of a list away from a terminal, and of a sample after a step and in `:ops`.
_PLAIN_WIDTH, _BRIEF_SAMPLE, _LONG_SAMPLE = 100, 80, 400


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


def show_variables(
    console: Console, variables: Mapping[str, Value], *, whole: bool, indent: int
) -> None:
    names = list(variables)
    for name, value in variables.items():
        shown = show_value(value) if whole else abridged(value)
        console.print(styled(f"{' ' * indent}{padded(name, names)} = ", (shown, "cyan")))


def show_levels(
    console: Console, levels: Sequence[Machine], variables: Mapping[str, Value], *, whole: bool
) -> None:
    """The variables of each level, those of an abstract machine beneath its name."""
    for level in levels:
        own = {each.name: variables[each.name] for each in level.concrete_state()}
        if own and level.original:
            console.print(styled((f"  abstract, in {level.name}:", "dim")))
        show_variables(console, own, whole=whole, indent=4 if level.original else 2)


def show_changes(console: Console, changes: Sequence[Change], label: str = "") -> None:
    for change in changes[:_MOST_CHANGES]:
        console.print(styled("  ", (label, "dim")) + change_text(change))
    if len(changes) > _MOST_CHANGES:
        console.print(f"  and {len(changes) - _MOST_CHANGES} more changes", style="dim")


def change_text(change: Change) -> Text:
    return styled(f"{change.place}: ", *_change_parts(change))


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
        items += _call_texts(offer, _BRIEF_SAMPLE)
        if not offer.complete:
            items.append(styled((f"{offer.operation.name}(...)", "yellow")))
    if not items:
        console.print("no operation is enabled", style="yellow")
        return
    if not all(offer.complete for offer in offers):
        items.append(styled(("(:ops says more)", "dim")))
    _show_filled(console, styled(("enabled:", "bold")), items)


def show_offers(console: Console, offers: Iterable[Offer]) -> None:
    """A list for each operation, as soon as it is known."""
    deadlocked = True
    for offer in offers:
        deadlocked &= offer.complete and not offer.calls
        if offer.error:
            verdict = "not listed" if isinstance(offer.error, Undecided) else "error"
            remark = f"  {verdict}: {offer.error.message} ({offer.error.span})"
            console.print(styled(f"  {signature(offer.operation)}", (remark, "yellow")))
        elif offer.calls or not offer.complete:
            items = _call_texts(offer, _LONG_SAMPLE)
            if not offer.complete:
                items.append(styled(("(only a sample)", "yellow")))
            _show_filled(console, Text(), items)
    if deadlocked:
        console.print("no operation is enabled", style="yellow")


def _call_texts(offer: Offer, sample_cells: int) -> list[Text]:
    texts = []
    for call in offer.calls:
        texts.append(styled((str(call), "green")))
        sample_cells -= texts[-1].cell_len
        if sample_cells <= 0 and not offer.complete:
            break
    return texts


def _show_filled(console: Console, head: Text, items: Sequence[Text]) -> None:
    """Items in a row, which breaks between them and not within one."""
    lines, used = [head.copy()], head.cell_len
    width = console.width if console.is_terminal else _PLAIN_WIDTH
    for index, item in enumerate(items):
        if index and used + 2 + item.cell_len > width:
            lines.append(Text(" " * head.cell_len))
            used = head.cell_len
        lines[-1].append("  ").append(item)
        used += 2 + item.cell_len
    console.print(Text("\n").join(lines))
