"""`specc draw`."""

import argparse
from pathlib import Path

from specc._animator.session import Session
from specc._cli import common, shells
from specc._explorer.budget import Budget, Limits
from specc._explorer.listing import Listing
from specc._explorer.projection import project
from specc._model.traversal import invoked_operations
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui import exit_codes
from specc._ui.console import counted, styled
from specc._ui.diagnostics import show_diagnostics
from specc._ui.exploration_report import progress_line
from specc._ui.pictures.render import format_of, write_picture
from specc._ui.pictures.state_graph import graph_scene
from specc._ui.pictures.strip import strip_scene
from specc._ui.pictures.views import find_view
from specc._ui.repl.display import Consoles, silent_console
from specc._ui.repl.shell import ScriptStopped, Shell

# More than this cannot be read, and takes Graphviz minutes.
_MOST_NODES, _MOST_ARROWS = 200, 800


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shells.add_shell_arguments(parser)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE", help=".svg, .png, .pdf or .dot"
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--script", type=Path, metavar="FILE", help="draw the state after it")
    add("--trace", type=Path, metavar="FILE", help="draw each state of this script, as a strip")
    add("--graph", action="store_true", help="draw the state graph")
    parser.add_argument(
        "--onto",
        metavar="EXPR",
        action="append",
        default=[],
        help="draw the state graph with the states merged that agree on this; repeatable",
    )


def run(args: argparse.Namespace) -> int:
    format_of(args.output)
    if args.onto and (args.script or args.trace):
        raise InputError(Diagnostic("--onto is for the state graph, and not for a script"))
    errors = common.make_console(stderr=True)
    shell = shells.open_shell(args, Consoles(silent_console(), errors, errors))
    if args.graph or args.onto:
        return _draw_graph(shell.session, args)
    drawn = shell.attempt(lambda: (_draw_strip if args.trace else _draw_state)(shell, args))
    if args.json:
        common.print_json(
            shells.outcome_json(shell) | {"file": str(args.output) if drawn else None}
        )
    elif drawn:
        common.make_console().print(styled(f"drew {args.output}"))
    return shell.exit_code


def _draw_state(shell: Shell, args: argparse.Namespace) -> None:
    if args.script:
        shell.run_file(args.script)
    shell.warn(shell.easel.draw(shell.running(), args.output))


def _draw_strip(shell: Shell, args: argparse.Namespace) -> None:
    # A trace that ends in a call which fails is drawn up to that call.
    if not (shell.attempt(lambda: shell.run_file(args.trace)) or shell.session.failed_line):
        raise ScriptStopped
    session = shell.running()
    steps = session.steps[: session.position + 1]
    view = find_view(session.machine, shell.easel.view)
    shell.warn(write_picture(strip_scene(session.runtime, steps, view), args.output))


def _draw_graph(session: Session, args: argparse.Namespace) -> int:
    machine = session.machine
    onto = [session.specification.expression(common.typed_text("--onto", x)) for x in args.onto]
    for expr in filter(invoked_operations, onto):
        raise InputError(Diagnostic("what is drawn cannot call an operation", expr.span))
    session.start()
    listing = Listing(session.stepper, deadlock=False)
    limits = Limits(states=args.max_states if onto else min(args.max_states, _MOST_NODES + 1))
    with progress_line(common.make_console(stderr=True)) as progress:
        findings = listing.run(Budget(limits, progress))
    groups = project(listing, onto)
    if len(groups) > _MOST_NODES or sum(len(each.steps) for each in groups) > _MOST_ARROWS:
        message = f"this graph has more than {_MOST_NODES} nodes or {_MOST_ARROWS} arrows"
        hint = "merge states with --onto EXPR, or draw the first few with --max-states N"
        raise InputError(Diagnostic(message, hint=hint))
    covered = counted(len(listing.states), "state")
    if not findings.complete:
        covered = f"only {covered}: more may follow those with dashed outlines"
    names = args.onto or [each.name for each in machine.concrete_state()]
    scene = graph_scene(names, groups, f"{machine.name}, {covered}")
    show_diagnostics(common.make_console(stderr=True), write_picture(scene, args.output))
    code = exit_codes.OK if findings.complete else exit_codes.UNDECIDED
    code = exit_codes.VIOLATED if listing.broken else code
    if args.json:
        facts = {"visited": len(listing.states), "nodes": len(groups), "file": str(args.output)}
        common.print_json({"ok": code == exit_codes.OK, "complete": findings.complete, **facts})
    else:
        common.make_console().print(styled(f"drew {args.output}, from {covered}"))
    return code
