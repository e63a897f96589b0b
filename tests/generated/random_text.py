"""Random text as a tree, so that a failing case can be shrunk to a small one."""

import os
from dataclasses import dataclass, replace


def seeds(usual):
    """SPECC_CASES multiplies the number of cases, and SPECC_SEED is the first one's seed."""
    first = int(os.environ.get("SPECC_SEED", "0"))
    return range(first, first + round(usual * float(os.environ.get("SPECC_CASES", "1"))))


@dataclass(frozen=True)
class Text:
    """`template` with each `$` replaced by a part. Any text of the same `sort` can stand for it."""

    sort: object
    template: str
    parts: tuple = ()
    # The simplest text of this sort.
    simplest: str | None = None

    def __str__(self):
        first, *rest = self.template.split("$")
        return first + "".join(f"{part}{gap}" for part, gap in zip(self.parts, rest, strict=True))

    def below(self):
        for part in self.parts:
            yield part
            yield from part.below()

    def smaller(self):
        """Texts of the same sort, each one step simpler. Some may not be well scoped."""
        if self.simplest is not None and len(self.simplest) < len(str(self)):
            yield Text(self.sort, self.simplest)
        yield from (part for part in self.below() if part.sort == self.sort)
        for i, part in enumerate(self.parts):
            for other in part.smaller():
                yield replace(self, parts=(*self.parts[:i], other, *self.parts[i + 1 :]))


def shrink(text, fails, attempts=300):
    candidates = text.smaller()
    for _ in range(attempts):
        candidate = next(candidates, None)
        if candidate is None:
            break
        if fails(candidate):
            text, candidates = candidate, candidate.smaller()
    return text
