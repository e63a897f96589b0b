"""Room for the deep recursion that the limits on nesting allow."""

import sys
from contextlib import suppress

_RECURSION_LIMIT = 20_000
_STACK_BYTES = 120 * 2**20


def make_room() -> None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))
    sys.set_int_max_str_digits(0)
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
        wanted = _STACK_BYTES if hard == resource.RLIM_INFINITY else min(_STACK_BYTES, hard)
        if soft != resource.RLIM_INFINITY and soft < wanted:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_STACK, (wanted, hard))
