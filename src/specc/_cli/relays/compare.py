"""`specc relay compare`."""

import argparse
from pathlib import Path

from specc._cli import common
from specc._railway.relays.altering.alteration import Alteration, compare, relays_of
from specc._railway.relays.altering.renames import read_renames
from specc._railway.relays.reading import wiring_of
from specc._source.spans import Source
from specc._source.writing import protect_inputs
from specc._ui.alteration_report import alteration_json, show_alteration
from specc._ui.diagnostics import show_diagnostics
from specc._ui.schematics.files import format_of, write_drawing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("old", metavar="OLD", type=Path, help="the circuits as they are wired today")
    add("new", metavar="NEW", type=Path, help="the circuits that are wanted")
    add("-o", "--output", metavar="DRAWING", type=Path, help="also draw it: .svg, .pdf or .png")
    add_alteration_arguments(parser)


def add_alteration_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--renames", metavar="FILE", type=Path, help="renamed relays, a line OLD = NEW for each")
    add("--rename", metavar="OLD=NEW", action="append", default=[], help="one renamed relay")
    add("--as-written", action="store_true", help="end with NEW itself, not an equivalent of it")


def run(args: argparse.Namespace) -> int:
    if args.output:
        check_output(args)
    alteration = load_alteration(args)
    saving, files = common.Saving(), []
    if args.output:
        with saving.attempt():
            draw(alteration, args)
            files.append(args.output)
    if args.json:
        saving.print_json({"ok": True, **alteration_json(alteration), "files": [*map(str, files)]})
    else:
        show_alteration(common.make_console(), alteration)
        if files:
            common.report_written(args, files)
    return saving.exit_code(common.OK)


def load_alteration(args: argparse.Namespace) -> Alteration:
    old, new = (wiring_of(common.load_source(path, args)) for path in (args.old, args.new))
    sources = [Source("--rename", text) for text in args.rename]
    if args.renames:
        sources.insert(0, common.load_source(args.renames, args))
    renames = read_renames(sources, relays_of(old), relays_of(new))
    return compare(old, new, renames, as_written=args.as_written)


def check_output(args: argparse.Namespace) -> None:
    format_of(args.output)
    protect_inputs(args.output, filter(None, [args.old, args.new, args.renames]))


def draw(alteration: Alteration, args: argparse.Namespace) -> None:
    title = f"Alteration from {args.old.name} to {args.new.name}" if args.new else args.old.name
    warnings = write_drawing(alteration, title, args.output, staged=args.new is not None)
    show_diagnostics(common.make_console(stderr=True), warnings)
