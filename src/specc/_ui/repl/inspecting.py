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
    offers = (session.menu.sampled(each, session.state) for each in session.machine.operations)
    display.show_offers(shell.out, offers)


def state(shell: Shell, argument: Span) -> None:
    variables = shell.running().variables
    display.show_state(shell.out, variables, whole=True)
    if not variables:
        shell.out.print("  this model has no state", style="dim")


def invariants(shell: Shell, argument: Span) -> None:
    session = shell.running()
    problems = checks.state_problems(session.runtime, session.state)
    troubled = {each.name for each in problems if each.kind == "invariant"}
    for clause in session.machine.invariants:
        if clause.name not in troubled:
            described = (f"  {clause.description}" if clause.description else "", "dim")
            shell.out.print(styled(("  holds", "green"), f"  {clause.name}", described))
    if not session.machine.invariants:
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
