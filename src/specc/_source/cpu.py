"""The processor time of this process. Limits on it do not depend on what else the machine runs."""

import math
import os
from time import monotonic, process_time

# Asking the system costs ten times as much as reading the wall clock, so an answer is kept.
_KEPT_SECONDS = 0.0005

_reading, _stale_at = 0.0, -math.inf


def cpu_time() -> float:
    global _reading, _stale_at
    if (now := monotonic()) > _stale_at:
        _reading, _stale_at = process_time(), now + _KEPT_SECONDS
    return _reading


def _forget() -> None:
    global _stale_at
    _stale_at = -math.inf


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget)
