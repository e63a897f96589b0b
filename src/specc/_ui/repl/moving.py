"""The commands that change the state."""

from specc._animator import reading, text
from specc._animator.steps import Problem, Rejected, Step
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._ui.console import counted, styled
from specc._ui.repl.arguments import whole_number
from specc._ui.repl.shell import Shell


def back(shell: Shell, argument: Span) -> None:
    _move(shell, -whole_number(argument, 1), "there is no step to undo")


def forward(shell: Shell, argument: Span) -> None:
    _move(shell, whole_number(argument, 1), "there is no undone step to redo")


def _move(shell: Shell, distance: int, at_end: str) -> None:
    session = shell.running()
    before = session.state
    if distance and not session.move(distance):
        shell.out.print(f"  {at_end}", style="yellow")
        return
    shell.out.print(f"  at step {session.position} of {len(session.steps) - 1}", style="dim")
    shell.show_changes(before)


def reset(shell: Shell, argument: Span) -> None:
    pick = None
    if argument.text:
        before, *rest = text.split(argument, "where")
        if before.text or not rest:
            raise InputError(Diagnostic("expected ':reset' or ':reset where EXPR'", argument))
        condition = text.part(argument, len("where"))
        pick = reading.read_pick(shell.session.specification, condition, None)
    shell.show_step(shell.session.start(pick, shell.choose))


def set_value(shell: Shell, argument: Span) -> None:
    shell.session = shell.session.with_setting(argument)


def put(shell: Shell, argument: Span) -> None:
    session = shell.session
    forced = reading.read_forced(session.specification, argument)
    if len(forced) < len(session.machine.state) or any(map(reading.needs_state, forced.values())):
        shell.running()
    shell.show_step(session.put(forced))


def random(shell: Shell, argument: Span) -> None:
    first, *seeds = text.split(argument, "seed")
    count = whole_number(first, 1)
    if seeds:
        shell.random.seed(whole_number(text.part(argument, seeds[0].start - argument.start)))
    session = shell.running()
    for made in range(count):
        step = session.random_step(shell.random)
        if step is None:
            remark = f"no enabled call was found after {counted(made, 'step')}"
            shell.out.print(remark, style="yellow")
            return
        _show_with_line(shell, step)
        if any(not each.undecided for each in step.problems):
            return


def find(shell: Shell, argument: Span) -> None:
    goal = reading.read_condition(shell.session.specification, argument)
    session = shell.running()
    found = session.find(goal, shell.options.max_states)
    states = counted(found.states, "state")
    if found.way is None:
        if found.complete:
            message = f"it holds in none of the {states} that can be reached from here"
        else:
            message = f"it holds in none of {states}, but the search could not cover them all"
        problem = Problem("search", "find", message, argument, undecided=not found.complete)
        raise Rejected("no way was found", problem)
    if not found.way:
        shell.out.print("it holds already")
        return
    shell.out.print(f"found a way of {counted(len(found.way), 'step')}, among {states}")
    for step in session.walk(found.way):
        _show_with_line(shell, step)


def _show_with_line(shell: Shell, step: Step) -> None:
    shell.out.print(styled((step.line, "green")))
    shell.show_step(step)
