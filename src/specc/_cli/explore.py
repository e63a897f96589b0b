"""`specc explore`."""

import argparse
import re
from collections.abc import Iterator
from pathlib import Path

from specc._animator.traces import trace_text
from specc._cli import common
from specc._explorer.budget import DEFAULT_MEGABYTES, DEFAULT_SECONDS, Limits
from specc._explorer.confirming import Trace
from specc._explorer.engines import ENGINES
from specc._explorer.explore import Options, explore
from specc._explorer.moves import DEFAULT_SAMPLE
from specc._explorer.results import Exploration
from specc._source.writing import make_folder, write_together
from specc._ui import exit_codes
from specc._ui.console import counted, styled
from specc._ui.exploration_report import exploration_json, progress_line, show_exploration


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_model_arguments(parser, several=False)
    add, count = parser.add_argument, common.positive_integer
    add("--engine", choices=ENGINES, default="auto", help="default: auto, which chooses")
    add("--max-states", type=count, metavar="N", help="the most states to visit")
    add("--max-depth", type=count, metavar="N", help="the most steps from an initial state")
    add(
        "--timeout",
        type=common.seconds,
        default=DEFAULT_SECONDS,
        metavar="S",
        help="default: %(default)s",
    )
    add(
        "--max-memory",
        type=count,
        default=DEFAULT_MEGABYTES,
        metavar="MB",
        help="default: %(default)s",
    )
    add(
        "--max-calls",
        type=count,
        default=DEFAULT_SAMPLE,
        metavar="N",
        help="calls to try in a state where they are endless (default: %(default)s)",
    )
    add("--no-deadlock", action="store_true", help="a state with no step is not a violation")
    add("--traces", type=Path, metavar="DIR", help="save each trace there, as a script")
    add("-v", "--verbose", action="store_true", help="show the witnesses of what holds too")


def run(args: argparse.Namespace) -> int:
    specification = common.load_specification(args)
    settings = common.settings(specification, args)
    limits = Limits(args.max_states, args.max_depth, args.timeout, args.max_memory * 10**6)
    options = Options(args.engine, limits, not args.no_deadlock, args.max_calls)
    if args.traces:
        make_folder(args.traces)
    with progress_line(common.make_console(stderr=True)) as progress:
        result = explore(specification.machine, settings, options, progress)
    saving, saved = common.Saving(), []
    if args.traces:
        with saving.attempt():
            saved = _save_traces(result, args.traces)
    if args.json:
        saving.print_json(exploration_json(result) | {"files": list(map(str, saved))})
    else:
        console = common.make_console()
        show_exploration(console, result, verbose=args.verbose)
        if args.traces and not saving.failed:
            console.print(styled(f"saved {counted(len(saved), 'trace')} in {args.traces}"))
    if result.is_violated:
        return saving.exit_code(exit_codes.VIOLATED)
    return saving.exit_code(exit_codes.OK if result.is_settled else exit_codes.UNDECIDED)


def _traces(result: Exploration) -> Iterator[tuple[str, str, Trace]]:
    """A file's stem, a heading and the trace."""
    for violation in result.violations:
        kind, name = violation.problem.kind, violation.problem.name
        stem = kind if kind == "deadlock" else f"{kind}-{name}"
        yield stem, violation.problem.message, violation.trace
    for name, answer in result.answers.items():
        if answer.trace:
            yield f"property-{name}", f"property {name}: {answer.status}", answer.trace


def _save_traces(result: Exploration, folder: Path) -> list[Path]:
    files: dict[Path, bytes] = {}
    taken: set[str] = set()
    for stem, heading, trace in _traces(result):
        stem = re.sub(r"[^\w.-]", "_", stem)[:60]
        # Some file systems do not tell upper case from lower.
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        lines = ["-- " + " ".join(heading.split()), *trace.script(result.settings, folder)]
        files[folder / f"{stem}.trace"] = trace_text(lines).encode()
    write_together(files)
    return list(files)
