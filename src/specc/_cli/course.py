"""`specc course`."""

import argparse
import shlex
from pathlib import Path

from specc._cli import common
from specc._course.copying import COURSE, plan_copy
from specc._course.lessons import find_exercises
from specc._course.marking import mark
from specc._source.writing import make_folder, write_together
from specc._ui import course_report, exit_codes
from specc._ui.console import counted, styled
from specc._ui.diagnostics import diagnostic_json

_CODES = {
    "passed": exit_codes.OK,
    "failed": exit_codes.VIOLATED,
    "error": exit_codes.BAD_INPUT,
    "unknown": exit_codes.UNDECIDED,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for name, job, action, metavar, what in (
        ("check", "say whether an answer is right", _check, "PATH", "an exercise, or a folder"),
        ("copy", "copy the course and the models", _copy, "DIR", "no file in it is overwritten"),
    ):
        each = actions.add_parser(name, help=job, description=job, allow_abbrev=False)
        each.set_defaults(action=action)
        each.add_argument("path", metavar=metavar, type=Path, help=what)
        each.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> int:
    code: int = args.action(args)
    return code


def _check(args: argparse.Namespace) -> int:
    marks = [mark(each) for each in find_exercises(args.path)]
    code = exit_codes.worst(*(_CODES[each.status] for each in marks))
    if args.json:
        errors = [diagnostic_json(x) for each in marks for x in course_report.errors_of(each)]
        exercises = [course_report.mark_json(each) for each in marks]
        common.print_json({"ok": code == common.OK, "exercises": exercises, "diagnostics": errors})
    elif args.path.is_dir():
        course_report.show_progress(common.make_console(), marks)
    else:
        course_report.show_mark(common.make_console(), marks[0])
    return code


def _copy(args: argparse.Namespace) -> int:
    copy = plan_copy(args.path)
    for folder in sorted({args.path, *(each.parent for each in copy.missing)}):
        make_folder(folder)
    write_together(copy.missing)
    if args.json:
        files, kept = list(map(str, copy.missing)), list(map(str, copy.kept))
        common.print_json({"ok": True, "files": files, "kept": kept})
        return common.OK
    console = common.make_console()
    left = f", and left {counted(len(copy.kept), 'file')} unchanged" if copy.kept else ""
    console.print(styled(f"Wrote {counted(len(copy.missing), 'file')} to {args.path}{left}."))
    console.print(
        styled(f"To start: cd {shlex.quote(str(args.path / COURSE))}, and read README.md")
    )
    return common.OK
