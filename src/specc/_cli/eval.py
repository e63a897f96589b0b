"""`specc eval`."""

import argparse
from collections.abc import Sequence

from specc._animator import reading
from specc._animator.session import Session
from specc._animator.steps import Problem, Rejected
from specc._cli import common
from specc._model.expressions import Expr
from specc._runtime.notation import show_value
from specc._runtime.values import Value
from specc._ui import exit_codes
from specc._ui.console import styled
from specc._ui.problems import exit_code_of, problem_json, show_problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser, several=False)
    parser.add_argument("expression", metavar="EXPR", help="it may call operations")


def arrange(arguments: Sequence[str]) -> list[str]:
    """Moves an expression such as `-x` to where it is not taken for an option."""
    signed = [each for each in arguments if each[:1] == "-" and each[:2] != "--" and each != "-h"]
    if not signed or "--" in arguments:
        return list(arguments)
    return [*(each for each in arguments if each not in signed), "--", *signed]


def run(args: argparse.Namespace) -> int:
    specification = common.load_specification(args)
    session = Session(specification, common.settings(specification, args))
    expr = specification.expression(common.typed_text("<expression>", args.expression))
    problems: list[Problem] = []
    shown, headline = None, ""
    try:
        shown = show_value(_evaluate(session, expr, problems))
    except Rejected as rejected:
        problems, headline = list(rejected.problems), f"{rejected.headline}: "
    code = exit_code_of(problems)
    if args.json:
        violations = [problem_json(each) for each in problems]
        common.print_json({"ok": code == exit_codes.OK, "value": shown, "violations": violations})
    elif shown is not None:
        common.make_console().print(styled(shown))
    for problem in problems:
        show_problem(common.make_console(stderr=True), problem, headline)
    return code


def _evaluate(session: Session, expr: Expr, problems: list[Problem]) -> Value:
    if reading.needs_state(expr):
        problems += session.start().problems
    value, found = session.outcome(expr)
    problems += found
    return value
