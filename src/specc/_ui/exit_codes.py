"""How a command, or one line of a script, ended."""

OK = 0
VIOLATED = 1
BAD_INPUT = 2
UNDECIDED = 3
FAULT = 70
INTERRUPTED = 130
# What a shell reports of a program that wrote to a closed pipe.
PIPE_CLOSED = 141

_BEST_FIRST = (OK, UNDECIDED, VIOLATED, BAD_INPUT, FAULT)


def worst(*codes: int) -> int:
    return max(codes, key=_BEST_FIRST.index, default=OK)
