"""`specc format`."""

import argparse
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import unified_diff
from pathlib import Path

from specc._checker.loader import Loader
from specc._cli.output import print_json
from specc._source.decoding import decode_source, encode_like, read_bytes, read_stream
from specc._source.diagnostics import Diagnostic, InputError
from specc._source.reads import release_input
from specc._source.spans import Source, start_of
from specc._source.writing import write_atomically
from specc._syntax.formatting import format_source
from specc._syntax.words import Dialect
from specc._ui import exit_codes
from specc._ui.console import counted, make_console, printable, styled
from specc._ui.diagnostics import diagnostic_json, show_diagnostics

_INPUT = "-"


@dataclass
class _Outcome:
    name: str
    before: str = ""
    # None if there was an error.
    after: str | None = None
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def changed(self) -> bool:
        return self.after not in (None, self.before)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(several_paths=True)
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="+",
        help="a .specc or .vdmsl file, a folder of them, or - for standard input",
    )
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and exit with 1 if a file would change"
    )
    parser.add_argument("--diff", action="store_true", help="write nothing, and show the changes")
    parser.add_argument("--encoding", help="read files in this encoding instead of detecting it")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    if _INPUT in args.paths and len(args.paths) > 1:
        raise InputError(Diagnostic("standard input cannot be formatted along with other paths"))
    outcomes = []
    for outcome in _outcomes(args):
        outcomes.append(outcome)
        show_diagnostics(make_console(stderr=True), outcome.diagnostics)
    failed = sum(each.after is None for each in outcomes)
    changed = [each for each in outcomes if each.changed]
    code = exit_codes.worst(
        exit_codes.BAD_INPUT if failed else exit_codes.OK,
        exit_codes.VIOLATED if args.check and changed else exit_codes.OK,
    )
    if args.json:
        files = [_file_json(each, args) for each in outcomes]
        diagnostics = [diagnostic_json(each) for file in outcomes for each in file.diagnostics]
        print_json({"ok": code == exit_codes.OK, "files": files, "diagnostics": diagnostics})
    elif args.diff:
        text = "".join(map(_diff, changed))
        sys.stdout.write(printable(text.expandtabs()) if sys.stdout.isatty() else text)
    elif args.check or args.paths != [_INPUT]:
        console, verb = make_console(), "would change" if args.check else "formatted"
        for each in changed:
            console.print(styled((verb, "yellow" if args.check else "green"), f"  {each.name}"))
        summary = f"{counted(len(changed), 'file')} {verb}"
        summary += f", {len(outcomes) - len(changed) - failed:,} unchanged"
        console.print(summary + (f", {failed:,} left alone because of errors" if failed else ""))
    return code


def _outcomes(args: argparse.Namespace) -> Iterator[_Outcome]:
    seen = set()
    for path in args.paths:
        if path == _INPUT:
            yield _format(None, args)
            continue
        files = Loader(args.encoding).files(Path(path))
        if not files:
            error = _at_start(path, "this folder has no .specc or .vdmsl file")
            yield _Outcome(path, diagnostics=[error])
        for file in files:
            if (real := os.path.realpath(file)) not in seen:
                seen.add(real)
                yield _format(file, args)


def _format(path: Path | None, args: argparse.Namespace) -> _Outcome:
    """Formats a file, or else standard input."""
    outcome = _Outcome(str(path) if path else "<stdin>")
    try:
        data = read_bytes(path) if path else read_stream(outcome.name, sys.stdin.buffer)
        source, outcome.diagnostics = decode_source(outcome.name, data, args.encoding)
        text = format_source(source) if path else _in_either_dialect(source)
        if text != source.text:
            data = encode_like(outcome.name, data, args.encoding, text)
        writing = not (args.check or args.diff)
        if writing and path and text != source.text:
            release_input(path)
            write_atomically(path, data)
        elif writing and not path and not args.json:
            sys.stdout.buffer.write(data)
        outcome.before, outcome.after = source.text, text
    except InputError as error:
        outcome.diagnostics += error.diagnostics
    return outcome


def _in_either_dialect(source: Source) -> str:
    """If neither fits, the errors are those of the one that got further."""
    errors = []
    for dialect in Dialect:
        try:
            return format_source(source, dialect)
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.diagnostics[0].span.start)


def _at_start(name: str, message: str) -> Diagnostic:
    return Diagnostic(message, start_of(name))


def _file_json(outcome: _Outcome, args: argparse.Namespace) -> dict[str, object]:
    found: dict[str, object] = {
        "file": outcome.name,
        "ok": outcome.after is not None,
        "changed": outcome.changed,
    }
    if args.diff:
        found["diff"] = _diff(outcome) if outcome.changed else ""
    if args.paths == [_INPUT]:
        found["text"] = outcome.after
    return found


def _diff(outcome: _Outcome) -> str:
    before, after = _lines(outcome.before), _lines(outcome.after or "")
    return "".join(unified_diff(before, after, outcome.name, outcome.name))


def _lines(text: str) -> list[str]:
    *lines, last = text.split("\n")
    unended = [f"{last}\n\\ No newline at end of file\n"] if last else []
    return [f"{line}\n" for line in lines] + unended
