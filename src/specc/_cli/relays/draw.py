"""`specc relay draw`."""

import argparse
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from specc._cli import common
from specc._cli.relays import compare
from specc._railway.relays.altering.alteration import Alteration, unaltered
from specc._railway.relays.reading import wiring_of
from specc._source.diagnostics import Diagnostic, InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("old", metavar="FILE", type=Path, help="the circuits")
    add("new", metavar="NEW", type=Path, nargs="?", help="draw the alteration from FILE to these")
    add("-o", "--output", metavar="OUT", type=Path, required=True, help="a .svg, .pdf or .png file")
    add("--only", metavar="GLOB", action="append", default=[], help="only the relays that match")
    add("--changed", action="store_true", help="only the circuits that are altered, new or removed")
    compare.add_alteration_arguments(parser)


def run(args: argparse.Namespace) -> int:
    compare.check_output(args)
    if args.new:
        alteration = compare.load_alteration(args)
    elif args.renames or args.rename or args.as_written or args.changed:
        message = "--renames, --rename, --as-written and --changed are for an alteration"
        raise InputError(Diagnostic(message, hint="name the old file and then the new one"))
    else:
        alteration = unaltered(wiring_of(common.load_source(args.old, args)))
    compare.draw(_chosen(alteration, args), args)
    common.report_written(args, [args.output])
    return common.OK


def _chosen(alteration: Alteration, args: argparse.Namespace) -> Alteration:
    matched: set[str] = set()
    for glob in args.only:
        found = {
            each.relay
            for each in alteration.changes
            if any(fnmatchcase(name, glob) for name in alteration.names(each.relay, each.coil))
        }
        if not found:
            message = "no circuit is for a relay that matches this"
            raise InputError(Diagnostic(message, common.typed_text("--only", glob)))
        matched |= found
    chosen = [each for each in alteration.changes if not args.only or each.relay in matched]
    if args.changed:
        chosen = [each for each in chosen if each.status not in ("unchanged", "equivalent")]
    return replace(alteration, changes=tuple(chosen))
