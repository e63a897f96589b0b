"""Running the command in a process of its own, under caps that the operating system enforces."""

import ctypes
import multiprocessing
import os
import resource
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name
from tempfile import TemporaryDirectory

from commandline import Ran

from specc._cli.main import main

_DROP_CAPABILITY, _OVERRIDE_PERMISSIONS = 24, 1
# Forking a process that has imported these is much quicker than starting Python.
_PRELOADED = [__name__, "specc._cli.animate", "specc._cli.validate", "specc._cli.station", "yaml"]


def capped(*arguments, megabytes=500, seconds=20, stdin=os.devnull, lowered=None):
    """Under caps on further memory and on processor time. `stdin` is a path.

    `lowered` gives constants other values, by `module:NAME`.
    """
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([*_PRELOADED, "specc._data.formats.workbook"])
    with TemporaryDirectory() as folder:
        out, err = Path(folder, "out"), Path(folder, "err")
        given = [*map(str, arguments)], megabytes, seconds, (stdin, out, err), lowered or {}
        child = context.Process(target=_run_capped, args=given)
        child.start()
        child.join(20 * seconds)
        child.kill()
        return _sound(Ran(child.exitcode, out.read_text("utf-8"), err.read_text("utf-8")))


def _run_capped(arguments, megabytes, seconds, streams, lowered):
    for name, path, mode in zip(("stdin", "stdout", "stderr"), streams, "rww", strict=True):
        setattr(sys, name, open(path, mode))  # noqa: SIM115
    for name, value in lowered.items():
        module, constant = name.split(":")
        setattr(resolve_name(module), constant, value)
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 2**20,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)
    sys.exit(main(arguments))


def hampered(*arguments, file_bytes=None, unprivileged=False, closed=None, **streams):
    """From Python's start to its exit. `closed` is a file descriptor.

    `unprivileged` holds even root to the permissions of files.
    """
    library = ctypes.CDLL(None)

    def restrict():
        if file_bytes:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes,) * 2)
        if unprivileged and os.geteuid() == 0:
            library.prctl(_DROP_CAPABILITY, _OVERRIDE_PERMISSIONS, 0, 0, 0)
        if closed is not None:
            os.close(closed)

    ran = subprocess.run(
        # A cap on the size of files would cut Python's own cached ones short.
        [sys.executable, "-B", "-m", "specc", *map(str, arguments)],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
        preexec_fn=restrict,
        encoding="utf-8",
        timeout=300,
    )
    return _sound(Ran(ran.returncode, ran.stdout or "", ran.stderr or ""))


def _sound(ran):
    """It was not killed at a cap, did not crash, and printed no traceback."""
    assert ran.code in (0, 1, 2, 3), (ran.code, ran.err[-2000:])
    assert "Traceback" not in ran.err and "Exception ignored" not in ran.err, ran.err[-2000:]
    return ran
