"""What `animate`, `draw` and `plot` share: a shell on a model, and its outcome as JSON."""

import argparse

from specc._animator.search import DEFAULT_MAX_STATES
from specc._animator.session import Session
from specc._cli import common
from specc._runtime.notation import show_value
from specc._ui.diagnostics import diagnostic_json
from specc._ui.problems import problem_json
from specc._ui.repl.commands import COMMANDS
from specc._ui.repl.display import Consoles
from specc._ui.repl.shell import Options, Shell


def add_shell_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser, several=False)
    parser.add_argument("--view", metavar="NAME", help="the view to draw (default: the first)")
    parser.add_argument("--seed", type=int, metavar="S", help="for :random (default in scripts: 0)")
    parser.add_argument(
        "--max-states",
        type=common.positive_integer,
        default=DEFAULT_MAX_STATES,
        metavar="N",
        help="the most that :find visits (default: %(default)s)",
    )


def open_shell(args: argparse.Namespace, consoles: Consoles, *, interactive: bool = False) -> Shell:
    def reload() -> Session:
        return Session(common.load_specification(args), common.own_settings(args))

    specification = common.load_specification(args)
    options = Options(
        reload=reload,
        encoding=args.encoding,
        seed=0 if args.seed is None and not interactive else args.seed,
        max_states=args.max_states,
    )
    session = Session(specification, common.settings(specification, args))
    shell = Shell(session, COMMANDS, consoles, options)
    if args.view is not None:
        from specc._ui.pictures.views import find_view

        find_view(session.machine, args.view)
        shell.easel.view = args.view
    return shell


def outcome_json(shell: Shell) -> dict[str, object]:
    session = shell.session
    state = {name: show_value(value) for name, value in session.variables.items()}
    return {
        "ok": shell.exit_code == common.OK,
        "trace": session.lines(),
        "state": state if session.started else None,
        "violations": [problem_json(each) for each in shell.problems],
        "diagnostics": [diagnostic_json(each) for each in shell.diagnostics],
    }
