"""Keeps the memory of one solver for the next."""

import ctypes
import sys
from contextlib import suppress

# From glibc's malloc.h.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def keep_freed_memory() -> None:
    """Each Z3 context takes many megabytes at once, which glibc hands back to the system.

    Getting them again costs three times as much as solving a small query.
    """
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            set_option = ctypes.CDLL(None).mallopt
            set_option(_M_MMAP_THRESHOLD, 32 * 2**20)
            set_option(_M_TRIM_THRESHOLD, 64 * 2**20)
