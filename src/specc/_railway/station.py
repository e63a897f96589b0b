"""A control table as a machine that can be run: the generic interlocking, given that table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from specc._animator.settings import DataSettings
from specc._checker.specification import Specification
from specc._model.declarations import Constant
from specc._railway.generic import WELL_FORMED, constants_for, generic, spots_for
from specc._railway.inference import infer_track
from specc._railway.joints import with_gaps_filled
from specc._railway.layout.arrange import lay_out
from specc._railway.layout.positions import read_positions
from specc._railway.plan import Plan, Spot
from specc._railway.table import Table
from specc._railway.tables.reading import read_table
from specc._railway.track import Track
from specc._runtime.runtime import Settings
from specc._runtime.values import Value


@dataclass(frozen=True)
class Station:
    table: Table
    positions: Mapping[str, Spot] = field(default_factory=dict)

    @cached_property
    def track(self) -> Track:
        return infer_track(self.table)

    @cached_property
    def plan(self) -> Plan:
        return lay_out(self.table, self.track, self.positions)

    @cached_property
    def constants(self) -> dict[Constant, Value]:
        """All but those of the picture."""
        return constants_for(self.table, self.track, self.table.routes.values())

    @cached_property
    def specification(self) -> Specification:
        """Without the assumptions and what rests on them, so that a faulty table runs too."""
        whole = generic().machine
        kept = tuple(each for each in whole.invariants if each.name == WELL_FORMED)
        return replace(generic(), machine=replace(whole, assumptions=(), invariants=kept))

    @cached_property
    def settings(self) -> Settings:
        constants = self.constants | spots_for(self.plan.middles)
        return DataSettings(constants, implied=frozenset(constants))


def load_station(path: Path, encoding: str | None = None, positions: Path | None = None) -> Station:
    table = with_gaps_filled(read_table(path, encoding))
    return Station(table, read_positions(positions, table, encoding) if positions else {})
