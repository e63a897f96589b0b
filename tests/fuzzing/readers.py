"""Every reader, given a damaged sample through the command that a user would run.

A fault is exit code 70, an error that names no place, or a file that formats two ways. The runner
finds hangs. The files in the folder `SPECC_CORPUS` are samples too.
"""

import io
import os
import re
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from unittest.mock import patch

from fuzzing.mutations import mutated, shrunk
from fuzzing.runner import Finding
from fuzzing.samples import READERS

from specc._cli.main import main

_FAULT = re.compile(r"a fault in specc.*")
# The exception is about the command's argument, which has no place.
_UNPLACED = re.compile(r"^error: (?!exercises.toml is not an exercise).*", re.MULTILINE)
_OUTCOMES = {0: "accepted", 1: "found at fault", 2: "refused", 3: "undecided"}


@dataclass(frozen=True)
class Trial:
    files: dict
    damaged: str
    command: tuple

    def holding(self, data):
        return replace(self, files=self.files | {self.damaged: data})

    def run(self):
        with tempfile.TemporaryDirectory(prefix="specc-fuzz-") as folder, chdir(folder):
            for name, data in self.files.items():
                Path(name).parent.mkdir(parents=True, exist_ok=True)
                Path(name).write_bytes(data)
            text = self.files[self.damaged].decode(errors="replace").replace("\0", "")
            code, said = _specc([text if each == "TEXT" else each for each in self.command])
            if found := _FAULT.search(said) or _UNPLACED.search(said):
                return Finding("wrong", re.sub("'.*'|[0-9]+", "_", found[0])[:100], said[-1500:])
            if self.command[0] == "format" and code == 0 and _specc([*self.command, "--check"])[0]:
                return Finding("wrong", "formatting it again changes it")
        return Finding(_OUTCOMES[code])


def _specc(arguments):
    said = io.StringIO()
    environment = {"SPECC_DEBUG": "1", "SPECC_CACHE_DIR": "cache", "NO_COLOR": "1"}
    with redirect_stdout(said), redirect_stderr(said), patch.dict(os.environ, environment):
        return main(arguments), said.getvalue()


def intact(reader, seed):
    random = Random(seed)
    files, damaged, commands = READERS[reader](random)
    return Trial(files, damaged, tuple(random.choice(commands).split()))


def damaged(reader, seed):
    trial = intact(reader, seed)
    suffix = Path(trial.damaged).suffix
    return trial.holding(mutated(trial.files[trial.damaged], suffix, Random(f"damage {seed}")))


def read(reader, seed):
    trial = damaged(reader, seed)
    finding = trial.run()
    if finding.fault:
        data = trial.files[trial.damaged]
        if not trial.damaged.endswith(".xlsx"):
            data = shrunk(data, lambda less: trial.holding(less).run().fault == finding.fault)
        said = trial.holding(data).run().example
        shown = data.decode(errors="backslashreplace")
        finding.example = (
            f"specc {' '.join(trial.command)}\n{trial.damaged}: {shown!r:.1500}\n{said}"
        )
    return finding
