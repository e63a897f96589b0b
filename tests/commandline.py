"""Running the command line within the test's own process, and models for it to run."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from specc._cli.main import main

EXAMPLES = Path(__file__).parent.parent / "examples"
CROSSING, FAULTY = EXAMPLES / "crossing.specc", EXAMPLES / "crossing_faulty.specc"
LINE, SPEED = EXAMPLES / "line.specc", EXAMPLES / "speed.specc"

TALLY = """
machine Tally
state
  pulls : nat;
init
  pulls :in set {0, 1}
operations
  pull() : nat
    do any n in set {1, 2, 3} where n > pulls then pulls := n; return n * 10 end
  end
  leap()
    writes pulls
    post pulls > pulls~
  end
"""


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def specc(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        code = main([str(each) for each in arguments])
    return Ran(code, out.getvalue(), err.getvalue())


def written(folder, text, name="model.specc"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def script(folder, model, lines, *options):
    """Runs `lines` against a model, which is a path or the text of a machine."""
    path = written(folder, model) if isinstance(model, str) else model
    return specc("animate", path, "--script", written(folder, lines, "run.trace"), *options)
