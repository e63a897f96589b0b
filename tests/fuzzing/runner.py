"""Runs a case for each seed in worker processes, so that a crash or a hang costs only that case."""

import gc
import json
import multiprocessing
import os
import resource
import signal
import traceback
from collections import deque
from dataclasses import asdict, dataclass, field
from multiprocessing.connection import wait

from specc._source.stack import make_room

_SEEDS_FOR_A_PROCESS = 5000
_MOST_MEMORY = 6 * 2**30


@dataclass
class Finding:
    outcome: str
    # What went wrong, and the smallest input found on which it does.
    fault: str = ""
    example: str = ""
    # Counts of the parts of the case, such as its obligations, by what became of them.
    tally: dict = field(default_factory=dict)


def findings(case, seeds, workers, seconds):
    """Each seed with its finding and its CPU time. A case that takes `seconds` of it has hung."""
    seeds = list(seeds)
    size = max(1, min(_SEEDS_FOR_A_PROCESS, len(seeds) // workers))
    waiting = deque(deque(seeds[i : i + size]) for i in range(0, len(seeds), size))
    busy = {}
    context = multiprocessing.get_context("fork")
    try:
        while waiting or busy:
            while waiting and len(busy) < workers:
                ours, theirs = context.Pipe(duplex=False)
                share = waiting.popleft()
                process = context.Process(target=_work, args=(case, share, seconds, theirs))
                process.start()
                theirs.close()
                busy[ours] = process, share
            for connection in wait(list(busy)):
                process, share = busy[connection]
                try:
                    finding, spent = connection.recv()
                except EOFError:
                    process.join()
                    del busy[connection]
                    if not share:
                        continue
                    finding, spent = _death(process.exitcode), 0
                    waiting.extendleft([share] if len(share) > 1 else [])
                yield share.popleft(), finding, spent
    finally:
        for process, _ in busy.values():
            process.kill()
            process.join()


def _death(code):
    if code == -signal.SIGPROF:
        return Finding("hung", "it ran out of time")
    return Finding("crashed", f"its process ended with {code}")


def _work(case, seeds, seconds, connection):
    make_room()
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    gc.freeze()
    gc.set_threshold(20_000, 20, 100)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for seed in seeds:
        # With no handler this ends the process, even deep in a solver or a regular expression.
        signal.setitimer(signal.ITIMER_PROF, seconds)
        started = sum(os.times()[:4])
        try:
            finding = case(seed)
        except Exception as error:
            finding = Finding("crashed", repr(error)[:200], traceback.format_exc(-12))
        connection.send((finding, sum(os.times()[:4]) - started))


class Journal:
    """A line for each seed that has been run, so that a long run can be stopped and resumed."""

    def __init__(self, path):
        self._path = path
        self.findings, self.seconds = {}, {}
        path.parent.mkdir(parents=True, exist_ok=True)
        text = path.read_text() if path.exists() else ""
        # A run that was killed may have left half a line.
        whole = text[: text.rfind("\n") + 1]
        if whole != text:
            path.write_text(whole)
        for seed, seconds, finding in map(json.loads, whole.splitlines()):
            self.findings[seed], self.seconds[seed] = Finding(**finding), seconds

    def add(self, seed, finding, seconds):
        self.findings[seed], self.seconds[seed] = finding, seconds
        with self._path.open("a") as file:
            file.write(json.dumps([seed, round(seconds, 3), asdict(finding)]) + "\n")
