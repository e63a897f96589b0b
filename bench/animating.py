"""What the REPL does for one line: a step, its checks, and the list of enabled calls."""

import gc
import statistics
import time
from random import Random

from bench.measuring import ROOT, heading, row
from specc._animator.session import Session
from specc._checker.loader import load
from specc._runtime.runtime import Settings

STEPS = 500


def interlocking_step():
    (specification,) = load([ROOT / "specs" / "interlocking" / "interlocking.specc"])
    session = Session(specification, Settings())
    session.start()
    session.menu.offers(session.state, 100)
    # As the REPL does once it has started.
    gc.freeze()
    random, times = Random(0), []
    for _ in range(STEPS):
        started = time.perf_counter()
        session.random_step(random)
        session.menu.offers(session.state, 100)
        times.append(1000 * (time.perf_counter() - started))
    heading("model", "steps", "median ms", "worst ms")
    row("interlocking", STEPS, statistics.median(times), max(times))
