"""The options of `specc animate` that drive an operation from a file, and record a run."""

import argparse
import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from specc._animator import sampling
from specc._animator.text import split_assignment
from specc._cli import common
from specc._data.files import DataFile
from specc._model import types as t
from specc._model.subtyping import members
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.spans import Span
from specc._source.writing import protect_inputs
from specc._ui.console import styled
from specc._ui.plots.files import Labels, format_of, write_plot
from specc._ui.problems import show_problem
from specc._ui.repl import driving
from specc._ui.repl.shell import Shell

if TYPE_CHECKING:
    from specc._animator.driving import Drive

_TEXT_OPTIONS = ("--record", "--label", "--title", "--x-label", "--y-label")


class _Label(argparse.Action):
    """Notes which `--record` it follows."""

    def __call__(
        self, parser: object, args: argparse.Namespace, text: object, option: object = None
    ) -> None:
        args.label = [*args.label, (len(args.record) - 1, text)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("driving from a data file").add_argument
    add("--drive", metavar="OP=FILE", action="append", default=[], help="call OP for each row")
    add("--time", metavar="COLUMN", help="the time column, or none (default: time, t, 時刻...)")
    add("--period", metavar="S", help="the time between rows (default: the usual one)")
    add("--irregular", action="store_true", help="the rows are events: check only their order")
    add("--stay", action="store_true", help="open the REPL where the run ends")
    add = parser.add_argument_group("recording").add_argument
    add("--record", metavar="EXPR", action="append", default=[], help="after each row or step")
    add("--label", metavar="TEXT", action=_Label, default=[], help="name the --record before it")
    kinds = ".csv, .svg, .png or .pdf; repeatable"
    add("-o", "--output", type=Path, metavar="FILE", action="append", default=[], help=kinds)
    add("--x-label", metavar="TEXT", help="name the horizontal axis")
    add("--y-label", metavar="TEXT", default="", help="name the vertical axis")
    add("--title", metavar="TEXT", default="", help="a heading for the plot")


def arrange(arguments: Sequence[str]) -> list[str]:
    """Lets an expression or a label begin with `-`."""
    arranged: list[str] = []
    for each in arguments:
        if arranged and arranged[-1] in _TEXT_OPTIONS and not each.startswith("--"):
            arranged[-1] += f"={each}"
        else:
            arranged.append(each)
    return arranged


def check_usage(args: argparse.Namespace) -> None:
    def refuse(is_wrong: object, message: str, hint: str | None = None) -> None:
        if is_wrong:
            raise InputError(Diagnostic(message, hint=hint))

    timed = args.time is not None or args.period is not None or args.irregular
    dressed = args.record or args.label or args.title or args.x_label or args.y_label
    refuse(len(args.drive) > 1, "--drive is given twice", "a script can have several :drive lines")
    refuse(timed and not args.drive, "--time, --period and --irregular need --drive")
    refuse(args.stay and not args.drive, "--stay needs --drive", "--load runs a script and stays")
    refuse(args.period and args.irregular, "irregular rows have no --period")
    refuse(dressed and not args.output, "there is no file to record to", "add -o FILE.csv or .svg")
    refuse(args.web and args.output, "-o cannot be used with --web")
    refuse(
        args.output and not (args.drive or args.script),
        "there is nothing to record along",
        "give --drive OP=FILE or --script FILE; for a range of values, see 'specc plot --help'",
    )
    followed = [index for index, _ in args.label]
    is_paired = len(set(followed) - {-1}) == len(followed)
    refuse(
        len(followed) != len(args.record) and not is_paired,
        "each --label must follow a --record of its own",
    )
    for path in args.output:
        format_of(path)
        refuse(not path.parent.is_dir(), f"cannot write {path}: there is no folder {path.parent}")


def prepare(shell: Shell, args: argparse.Namespace) -> None:
    """With no `--record`, an output file gets each variable that is not made of parts."""
    if args.output and not args.record:
        plain = (t.Basic, t.Quote, t.Given)
        state = shell.session.machine.concrete_state()
        args.record = [x.name for x in state if all(isinstance(m, plain) for m in members(x.type))]
        if not args.record:
            raise InputError(Diagnostic("there is nothing to record", hint="add --record EXPR"))
    shell.recorded = [] if args.drive else _recorded(args)


def _recorded(args: argparse.Namespace) -> list[Span]:
    return [common.typed_text("--record", each) for each in args.record]


def drive(shell: Shell, args: argparse.Namespace) -> None:
    from specc._animator.driving import Order
    from specc._data.times import Timing

    argument = common.typed_text("--drive", args.drive[0])
    if "=" not in argument.text:
        raise InputError(Diagnostic("expected OP=FILE", argument))
    name, path = split_assignment(argument)
    operation = driving.operation_named(shell.session, name)
    file = DataFile.named(Path(os.path.expanduser(path.text)), args.encoding)
    for output in args.output:
        protect_inputs(output, [file.path])
    period = args.period and driving.read_period(common.typed_text("--period", args.period))
    timing = Timing(args.time, period or None, args.irregular)
    # Neither the script's own runs nor later ones are recorded.
    shell.recorded = _recorded(args)
    try:
        driving.run_order(shell, Order(operation, file, timing))
    finally:
        shell.recorded = []


def write_outputs(shell: Shell, args: argparse.Namespace) -> list[Path]:
    """Of the last driven run, however it ended, or else of the steps of the script."""
    written: list[Path] = []

    def write() -> None:
        samples = _samples(shell, args)
        labels = _labels(args, samples.axis)

        def write_one(path: Path) -> None:
            shell.warn(write_plot(samples, labels, path))
            written.append(path)

        for path in args.output:
            shell.attempt(partial(write_one, path))

    is_spoilt = args.drive or not shell.session.started or shell.exit_code == common.BAD_INPUT
    if args.output and (_recordings(shell) or not is_spoilt):
        shell.attempt(write)
    if written:
        shell.out.print(styled(f"wrote {', '.join(map(str, written))}"))
    return written


def _recordings(shell: Shell) -> list["Drive"]:
    return [each for each in shell.drives if each.is_recorded]


def _samples(shell: Shell, args: argparse.Namespace) -> sampling.Samples:
    runs = _recordings(shell)
    if len(runs) > 1:
        message = f"only the last of the {len(runs)} driven runs is recorded"
        shell.warn([Diagnostic(message, severity="warning")])
    if runs:
        return runs[-1].samples()
    samples = sampling.along_trace(shell.session, shell.recorded, [])
    for point, problem in samples.problems:
        show_problem(shell.consoles.alerts, problem, f"at {point}: ")
        shell.count([problem])
    return samples


def _labels(args: argparse.Namespace, axis: sampling.Axis) -> Labels:
    curves = list(args.record)
    for turn, (index, label) in enumerate(args.label):
        curves[turn if len(args.label) == len(curves) else index] = label
    x = axis.name if args.x_label is None else args.x_label
    return Labels(curves, x, args.y_label, args.title)


def outcome_json(shell: Shell, written: Sequence[Path]) -> dict[str, object]:
    found: dict[str, object] = {"files": list(map(str, written))}
    if shell.drives:
        run = shell.drives[-1]
        stop = run.stop and run.stop.row
        found |= {"rows": run.done, "stopped_at": stop, "rounded": run.rounded}
    return found
