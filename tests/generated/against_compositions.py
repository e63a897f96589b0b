"""A machine that includes or refines sound ones, proved and then searched from every state.

Its text is that of several files, each under a line `-- Name.specc` and above those it imports.
"""

import re
from functools import lru_cache
from pathlib import Path
from unittest.mock import patch

from generated.against_search import Search, Verdict, compare_briefly
from generated.random_expressions import FUNCTIONS, TYPES
from generated.simulation_search import SimulationSearch

from specc._checker.loader import Loader
from specc._runtime import limits
from specc._runtime.runtime import Settings
from specc._source.decoding import source_of
from specc._source.diagnostics import InputError
from specc._syntax.parser import parse_machine

BASICS = "-- Basics.specc\nmachine Basics" + TYPES + FUNCTIONS
# The one unknown constant. A machine is sound only if it is so for each of its values.
CAP = """
types Capped = Small inv n == n <= cap;
constants cap : Small;
assumptions roomy: cap > 1;"""
_CAPS = (2, 3)
# From one state. The choices of nested calls multiply.
_MOST_RUNS = 60
_HEADING = re.compile(r"^-- (\w+\.specc)$", re.MULTILINE)

# The imported files are the same each time that an importer is mended or shrunk.
_source = lru_cache(maxsize=16)(source_of)
_tree = lru_cache(maxsize=16)(parse_machine)


class _Files(Loader):
    def __init__(self, text):
        super().__init__(None)
        _, *pieces = _HEADING.split(text)
        self._texts = dict(zip(pieces[::2], pieces[1::2], strict=True))

    def is_file(self, path):
        return path.name in self._texts

    def read(self, path):
        return _source(path.name, self._texts[path.name]), []

    def parse_machine(self, source):
        return _tree(source)

    def first(self):
        return self.results([self.machine(Path(next(iter(self._texts))))])[0].machine


@lru_cache(maxsize=16)
def searched(text):
    """The machine of the first file, and its finished search."""
    machine = _Files(text).first()
    search = (SimulationSearch if machine.abstract else Search)(machine)
    unknown = machine.visible_constants()
    with patch.object(limits, "RUNS", _MOST_RUNS):
        for cap in _CAPS:
            search.search(Settings(dict.fromkeys(unknown, cap)))
    return machine, search


def is_sound(text):
    _, search = searched(text)
    return search.complete and not search.broken


def judge(text, seed):
    text = str(text)
    _, *imported, _ = (text[heading.start() :] for heading in _HEADING.finditer(text))
    try:
        # A proof may take these for granted, and shrinking may have spoilt them.
        if not all(map(is_sound, reversed(imported))):
            return Verdict(rejected="an imported machine is not sound")
        machine, search = searched(text)
    except InputError as error:
        return Verdict(rejected=str(error))
    return compare_briefly(machine, search.broken, seed)
