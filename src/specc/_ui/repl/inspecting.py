"""The commands that ask about the state and leave it as it is."""

from specc._animator import checks, reading
from specc._animator.settings import setting_lines
from specc._animator.steps import Call, Problem
from specc._runtime.errors import Undefined
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._ui.console import styled
from specc._ui.problems import show_problem
from specc._ui.repl import display
from specc._ui.repl.shell import Shell


def ops(shell: Shell, argument: Span) -> None:
    session = shell.running()
    display.show_offers(shell.out, session.menu.samples(session.state))


def state(shell: Shell, argument: Span) -> None:
    session = shell.running()
    display.show_levels(shell.out, session.machine.levels(), session.variables, whole=True)
    if not session.machine.state:
        shell.out.print("  this model has no state", style="dim")


def abstract(shell: Shell, argument: Span) -> None:
    machine = shell.session.machine
    if argument.text not in ("", "on", "off"):
        raise InputError(
            Diagnostic("expected ':abstract', ':abstract on' or ':abstract off'", argument)
        )
    if machine.abstract is None:
        raise InputError(Diagnostic(f"{machine.name} refines no other machine", argument))
    if argument.text:
        shell.shows_abstract = argument.text == "on"
    elif machine.abstract.state:
        variables = shell.running().variables
        display.show_levels(shell.out, machine.abstract.levels(), variables, whole=True)
    else:
        shell.out.print(styled((f"  {machine.abstract.name} has no state", "dim")))


def invariants(shell: Shell, argument: Span) -> None:
    session = shell.running()
    problems = checks.state_problems(session.runtime, session.state)
    troubled = {each.name for each in problems if each.kind == "invariant"}
    clauses = session.machine.all_invariants()
    for clause in clauses:
        if clause.name not in troubled:
            described = (f"  {clause.description}" if clause.description else "", "dim")
            shell.out.print(styled(("  holds", "green"), f"  {clause.name}", described))
    if not clauses:
        shell.out.print("  this model has no invariants", style="dim")
    shell.report(problems)


def why(shell: Shell, argument: Span) -> None:
    call, refusal = _refusal(shell, argument)
    if refusal:
        show_problem(shell.out, refusal, f"{call} is refused: ")
    else:
        shell.out.print(styled((f"{call} is enabled", "green")))


def refuse(shell: Shell, argument: Span) -> None:
    call, refusal = _refusal(shell, argument)
    if refusal is None:
        message = f"expected {call} to be refused, but it is enabled"
        shell.report([Problem("expectation", "refuse", message, argument)])


def _refusal(shell: Shell, argument: Span) -> tuple[Call, Problem | None]:
    invocation = reading.read_invocation(shell.session.specification, argument)
    session = shell.running()
    try:
        call = reading.call_of(session.runtime, invocation, session.state)
    except Undefined as error:
        # A mistyped argument must not pass for a refusal.
        hint = "only a call whose arguments are of the right types can be enabled or refused"
        raise InputError(Diagnostic(error.message, error.span, hint)) from error
    return call, session.stepper.refusal(call, session.state)


def expect(shell: Shell, argument: Span) -> None:
    condition = reading.read_condition(shell.session.specification, argument)
    if not shell.value_of(condition):
        why = checks.explanation(shell.session.runtime, condition, shell.session.variables)
        shell.report([Problem("expectation", "expect", "expectation failed", argument, None, why)])


def trace(shell: Shell, argument: Span) -> None:
    session = shell.running()
    for setting in setting_lines(session.runtime.settings):
        shell.out.print(styled(f"       {setting}"))
    for index, step in enumerate(session.steps):
        marker = "*" if index == session.position else " "
        violated = ", ".join(each.name for each in step.problems if not each.undecided)
        line = (f"{marker} {index:>3}  {step.line}", "dim" if index > session.position else "")
        shell.out.print(styled(line, (violated and f"  -- violates {violated}", "red")))
