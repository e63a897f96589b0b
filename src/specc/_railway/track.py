"""What the rows of a table, taken together, say of the track itself."""

from collections.abc import Mapping
from dataclasses import dataclass

from specc._railway.table import Finding, Lie, Points


@dataclass(frozen=True)
class Track:
    sites: Mapping[str, tuple[str, ...]]
    """The circuits that each set of points lies in."""
    over: Mapping[str, Mapping[str, Lie]]
    """For each route, the points that it runs over, and how they must lie for its path."""
    findings: tuple[Finding, ...] = ()
    conventions: tuple[str, ...] = ()

    def detectors(self, points: Points) -> tuple[str, ...]:
        """The circuits that lock them: the table's or, if it gives none, those that they lie in."""
        return self.sites[points.name] if points.detectors is None else points.detectors
