"""The REPL through a real pseudo-terminal."""

import os
import sys
from contextlib import contextmanager

import pexpect
from commandline import CROSSING, LINE, TALLY, written

# prompt-toolkit turns bracketed paste on as it starts to read a line.
READING = "\x1b[?2004h"
UP = "\x1b[A"


class Repl:
    def __init__(self, child):
        self.child = child

    def wait(self, *texts):
        for text in texts:
            self.child.expect_exact(text)

    def enter(self, keys, *answers):
        self.child.send(keys + "\r")
        self.wait(*answers, READING)


@contextmanager
def repl(home, *arguments):
    env = os.environ | {"HOME": str(home), "XDG_STATE_HOME": str(home), "TERM": "xterm"}
    command = ["-m", "specc", "animate", *map(str, arguments)]
    child = pexpect.spawn(
        sys.executable, command, env=env | {"NO_COLOR": "1"}, encoding="utf-8", timeout=60
    )
    child.delaybeforesend = None
    try:
        child.expect_exact(READING)
        yield Repl(child)
        child.sendeof()
        child.expect(pexpect.EOF)
    finally:
        child.close(force=True)
    assert child.exitstatus == 0


def test_no_line_ends_it_or_loses_its_history(tmp_path):
    with repl(tmp_path, CROSSING) as user:
        user.enter("arrive()", "train: <away> -> <approach>", "enabled:  close_gate()")
        for line in ("arive()", "((((", ":nothing", "1 / 0", '"', ":save /", "踏切", ":load \\"):
            user.enter(line, "error")
        user.child.send("half a line\x03")
        user.wait(READING)
        user.enter(":trace", "*   1  arrive()")
    with repl(tmp_path, CROSSING) as user:
        user.child.send(UP)
        user.wait(":trace")
        user.enter("", "*   0  :reset")


def test_an_interrupt_stops_only_the_line(tmp_path):
    # A file where the history's folder should be, which not even root can write into.
    (tmp_path / "specc").touch()
    with repl(tmp_path, LINE) as user:
        user.child.send(":random 100000000\r")
        user.wait("advance(")
        user.child.sendintr()
        user.wait("interrupted", READING)
        user.enter(":back 100000000", "at step 0 of")


def test_the_user_picks_an_outcome(tmp_path):
    with repl(tmp_path, written(tmp_path, TALLY)) as user:
        user.enter(":reset", "2  pulls = 1")
        user.enter("2", "pulls = 1")
        user.enter("pull()", "2  pulls = 3 and RESULT = 30")
        user.enter("9", "give a number")
        user.enter("2", "pulls: 1 -> 3")
        user.enter(":trace", ":reset where pulls = 1", "pull() where pulls = 3 and RESULT = 30")


def test_tab_completes_an_enabled_call_after_a_loaded_script(tmp_path):
    with repl(tmp_path, LINE, "--load", written(tmp_path, "enter(Train2)", "t.trace")) as user:
        user.child.send("advance(\t")
        user.wait("Train2)")
        user.enter("", "at(Train2): 1 -> 2")
