"""The commands that run the prover and open its counterexamples."""

from specc._animator.session import Session
from specc._animator.settings import DataSettings
from specc._checker.specification import Specification
from specc._runtime.runtime import Settings
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Source, Span
from specc._ui import exit_codes
from specc._ui.console import styled
from specc._ui.repl.arguments import whole_number
from specc._ui.repl.shell import Shell


def prove(shell: Shell, argument: Span) -> None:
    _prove(shell, argument.text)
    for number, name in enumerate(shell.counterexamples, 1):
        shell.out.print(styled((f"  :open {number}", "bold"), f"  goes to the fault in {name}"))


def open_numbered(shell: Shell, argument: Span) -> None:
    number, scripts = whole_number(argument, 1), list(shell.counterexamples.values())
    if not 1 <= number <= len(scripts):
        hint = f"the last is {len(scripts)}" if scripts else "':prove' looks for them"
        raise InputError(Diagnostic(f"there is no counterexample {number}", argument, hint))
    _open(shell, *scripts[number - 1])


def open_by_id(shell: Shell, pattern: str) -> None:
    """Opens the first counterexample among the obligations that match."""
    _prove(shell, pattern)
    if shell.counterexamples:
        _open(shell, *next(iter(shell.counterexamples.values())))
    else:
        shell.out.print("there is no counterexample to open", style="yellow")


def _prove(shell: Shell, pattern: str) -> None:
    settings = shell.session.runtime.settings
    if isinstance(settings, DataSettings) and settings.implied:
        raise InputError(Diagnostic("a control table is proved by 'specc station verify'"))
    # Imported late, as they load the solver.
    from specc._animator.counterexample import script
    from specc._prover import prove as prover
    from specc._ui.proof_report import exit_code_of, progress_bar, show_report

    session = shell.left or shell.session
    machine, settings = session.machine, session.runtime.settings
    options = prover.Options(only=(pattern,) if pattern else (), preferred={machine: settings})
    with progress_bar(shell.consoles.errors) as on_result:
        report = prover.prove([machine], options, on_result)
    show_report(shell.out, report)
    specifications = session.specification.with_imports()
    shell.counterexamples = {
        each.obligation.id: (specifications[each.obligation.machine], script(each))
        for each in report.results
        if each.counterexample
    }
    if report.interrupted:
        raise KeyboardInterrupt
    shell.exit_code = exit_codes.worst(shell.exit_code, exit_code_of(report))


def _open(shell: Shell, specification: Specification, lines: list[str]) -> None:
    home = shell.left or shell.session
    if specification is home.specification:
        shell.session, shell.left = Session(specification, home.runtime.settings), None
    else:
        # An imported machine has a state of its own, so it needs a session of its own.
        shell.session, shell.left = Session(specification, Settings()), home
        shell.easel.view = None
        notice = f"now in {specification.machine.name}: ':reload' returns to {home.machine.name}"
        shell.out.print(styled((notice, "yellow")))
    shell.run_script(Source("<counterexample>", "\n".join(lines)))
