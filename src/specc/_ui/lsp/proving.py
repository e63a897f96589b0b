"""Running `prover` in a process of its own."""

import asyncio
import json
import sys
from asyncio.subprocess import PIPE
from collections.abc import Sequence
from contextlib import suppress

from specc._source.spans import NOWHERE, Source, Span
from specc._ui.lsp.findings import Finding


async def prove_apart(sources: Sequence[Source]) -> tuple[str, list[Finding]]:
    """A summary, and the findings in the first source. Cancelling this ends the process."""
    # -P keeps the user's folder, which is the current one, from supplying modules.
    process = await asyncio.create_subprocess_exec(
        sys.executable, "-P", "-m", "specc._ui.lsp.prover", stdin=PIPE, stdout=PIPE
    )
    assert process.stdin and process.stdout
    try:
        process.stdin.write(json.dumps([(s.path, s.text) for s in sources]).encode() + b"\n")
        output = await process.stdout.read()
    except asyncio.CancelledError:
        with suppress(ProcessLookupError):
            process.kill()
        raise
    finally:
        process.stdin.close()
        await process.wait()
    try:
        summary, rows = json.loads(output)
    except ValueError:
        summary = "not proved: the prover's process died"
        return summary, [Finding(Span(sources[0], 0, 0), "warning", summary)]
    by_path = {each.path: each for each in sources}

    def span(path: str, start: int, end: int) -> Span:
        return Span(by_path[path], start, end) if path in by_path else NOWHERE

    return summary, [
        Finding(span(*at), severity, message, code, tuple((span(*s), m) for s, m in related))
        for at, severity, message, code, related in rows
    ]
