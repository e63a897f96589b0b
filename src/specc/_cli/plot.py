"""`specc plot`."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from specc._animator import points, sampling
from specc._animator.search import DEFAULT_MAX_STATES
from specc._cli import common, shells
from specc._source.diagnostics import Diagnostic, InputError
from specc._ui.console import styled
from specc._ui.plots.files import Labels, format_of, write_plot, write_points
from specc._ui.problems import show_problem
from specc._ui.repl.display import Consoles, silent_console
from specc._ui.repl.shell import Shell

_FLAGS = ("-h", "--help", "--json")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser, several=False)
    parser.set_defaults(view=None, max_states=DEFAULT_MAX_STATES)
    add = parser.add_argument
    add("expressions", metavar="EXPR", nargs="+", help="one for each curve; may call operations")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=".svg, .png, .pdf or .csv")
    add("--over", metavar="BIND", help="a range, such as 'd in set {0, ..., 4000}'")
    add("--step", metavar="N", type=common.positive_integer, help="take every Nth of the range")
    add("--script", type=Path, metavar="FILE", help="plot along it; with --over, after it")
    add("--after", metavar="CALL", action="append", default=[], help="call it first at each point")
    add("--label", metavar="TEXT", action="append", default=[], help="name the curves in turn")
    add("--x-label", metavar="TEXT", help="name the horizontal axis")
    add("--y-label", metavar="TEXT", default="", help="name the vertical axis")
    add("--title", metavar="TEXT", default="", help="a heading for the plot")
    add("--log", choices=("x", "y", "xy"), default="", help="logarithmic axes, for points")
    add("--seed", type=int, metavar="S", help="for :random in the script (default: 0)")


def arrange(arguments: Sequence[str]) -> list[str]:
    """Lets options come between expressions, and an expression or a label begin with `-`."""
    options: list[str] = []
    plain: list[str] = []
    rest = iter(arguments)
    for each in rest:
        if each == "--":
            plain += rest
        elif each in _FLAGS or (each.startswith("--") and "=" in each):
            options.append(each)
        elif each == "-o" or each.startswith("--"):
            value = next(rest, None)
            options.append(each if value is None else f"{each}={value}")
        else:
            plain.append(each)
    return [*options, "--", *plain] if plain else options


def run(args: argparse.Namespace) -> int:
    _check_usage(args)
    errors = common.make_console(stderr=True)
    shell = shells.open_shell(args, Consoles(silent_console(), errors, errors))
    written = shell.attempt(lambda: (_plot_points if _is_of_points(args) else _plot)(shell, args))
    if args.json:
        file = str(args.output) if written else None
        common.print_json(shells.outcome_json(shell) | {"file": file})
    elif written:
        common.make_console().print(styled(f"plotted {args.output}"))
    return shell.exit_code


def _is_of_points(args: argparse.Namespace) -> bool:
    return args.over is None and args.script is None


def _check_usage(args: argparse.Namespace) -> None:
    format_of(args.output)
    if args.after and _is_of_points(args):
        raise InputError(Diagnostic("--after needs --over or --script"))
    if args.log and not _is_of_points(args):
        raise InputError(Diagnostic("--log is for points, with no --over or --script"))
    if args.step and args.over is None:
        raise InputError(Diagnostic("--step needs --over"))
    if len(args.label) > len(args.expressions) and not _is_of_points(args):
        raise InputError(Diagnostic("there are more labels than expressions"))


def _plot_points(shell: Shell, args: argparse.Namespace) -> None:
    texts = [common.typed_text("<expression>", each) for each in args.expressions]
    series, problems = points.read_series(shell.session, texts, args.label)
    for problem in problems:
        show_problem(shell.consoles.errors, problem)
        shell.count([problem])
    labels = Labels([], args.x_label or "", args.y_label, args.title)
    shell.warn(write_points(series, labels, args.log, args.output))


def _plot(shell: Shell, args: argparse.Namespace) -> None:
    texts = [common.typed_text("<expression>", each) for each in args.expressions]
    after = [common.typed_text("--after", each) for each in args.after]
    if args.script:
        shell.run_file(args.script)
    if args.over is None:
        samples = sampling.along_trace(shell.running(), texts, after)
    else:
        bind = common.typed_text("--over", args.over)
        samples = sampling.over_range(shell.session, texts, after, bind, args.step or 1)
    for point, problem in samples.problems:
        show_problem(shell.consoles.errors, problem, f"at {point}: ")
        shell.count([problem])
    curves = [*args.label, *args.expressions[len(args.label) :]]
    x = samples.axis.name if args.x_label is None else args.x_label
    shell.warn(write_plot(samples, Labels(curves, x, args.y_label, args.title), args.output))
