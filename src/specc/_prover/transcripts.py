"""The text of the queries that make a proof, kept so that a second solver can be asked them."""

from __future__ import annotations

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass


class Batch:
    """Queries that are one script, each with one more assertion; or with none, the script alone."""

    def __init__(self, script: str, assertions: Sequence[str] = ()) -> None:
        # A run holds those of all its proofs at once.
        self._packed = zlib.compress("\0".join([script, *assertions]).encode(), 1)

    def __iter__(self) -> Iterator[str]:
        script, *assertions = zlib.decompress(self._packed).decode().split("\0")
        return (
            (f"{script}(assert {each})\n" for each in assertions) if assertions else iter([script])
        )


@dataclass(frozen=True)
class Transcript:
    # The goal holds if all the queries of any one wording are unsatisfiable. The first wording is
    # the one that Z3 answered. There is none if the goal was true before any solver saw it.
    wordings: Sequence[Sequence[Batch]]
    # The query by which the cache knows the proof.
    whole: Batch
    invites_roots: bool
