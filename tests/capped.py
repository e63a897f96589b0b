"""Running the command in a process of its own, under caps that the operating system enforces."""

import ctypes
import os
import resource
import subprocess
import sys

from commandline import Ran

_DROP_CAPABILITY, _OVERRIDE_PERMISSIONS = 24, 1


def capped(
    *arguments, megabytes=1000, seconds=30, file_bytes=None, unprivileged=False, closed=None, **io
):
    """Fails if it is killed at a cap, crashes or prints a traceback.

    `unprivileged` holds even root to the permissions of files. `closed` is a file descriptor.
    """
    library = ctypes.CDLL(None)

    def restrict():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)
        if file_bytes:
            resource.setrlimit(resource.RLIMIT_FSIZE, (file_bytes,) * 2)
        if unprivileged and os.geteuid() == 0:
            library.prctl(_DROP_CAPABILITY, _OVERRIDE_PERMISSIONS, 0, 0, 0)
        if closed is not None:
            os.close(closed)

    ran = subprocess.run(
        # A cap on the size of files would cut Python's own cached ones short.
        [sys.executable, "-B", "-m", "specc", *map(str, arguments)],
        **{"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | io,
        preexec_fn=restrict,
        # Each thread of numpy's would take address space, so the cap would depend on the machine.
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        encoding="utf-8",
        timeout=20 * seconds,
    )
    errors = ran.stderr or ""
    assert ran.returncode in (0, 1, 2, 3), (ran.returncode, errors[-2000:])
    assert "Traceback" not in errors and "Exception ignored" not in errors, errors[-2000:]
    return Ran(ran.returncode, ran.stdout or "", errors)
