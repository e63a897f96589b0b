"""Orders of the state's bits. A diagram is small where bits that go together lie together."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, product

from specc._explorer.bdd.gates import conjuncts
from specc._explorer.bdd.ranges import fields_of
from specc._explorer.bdd.walks import WALKS, sample
from specc._finite.system import FiniteSystem

# With this few bits any order will do, and with this many fields arranging them takes too long.
_FEW_BITS, _MANY_FIELDS = 24, 1_000
_PASSES = 12
_TIES_KEPT = 4
_MOST_VALUES_COMPARED = 8
# In nats. Independent fields show about this much in a sample.
_NOISE = 0.002

# For each field, how strongly it is tied to others.
_Ties = list[dict[int, float]]


def orders(system: FiniteSystem, tick: Callable[[], None]) -> Iterator[list[int]]:
    """A few that differ, the likeliest to be good first. The bits of one field stay together."""
    fields = fields_of(system)
    groups = _by_key([system.places[bits[0]] for bits in fields])
    found = [[field for group in groups for field in group]]
    if system.circuit.width > _FEW_BITS and len(fields) <= _MANY_FIELDS:
        ties = _vary_together(system, fields, tick)
        by_use = _arranged(found[0], _used_together(system, fields), tick)
        # Moving one field at a time cannot bring a whole group to its place.
        grouped = _arranged(range(len(groups)), _between(groups, ties), tick)
        starts = ([field for group in grouped for field in groups[group]], by_use)
        ties = _strongest(ties)
        arrangements = (_arranged(each, ties, tick) for each in starts)
        found = [min(arrangements, key=lambda each: _length(each, ties)), by_use, *found]
    for order in dict.fromkeys(map(tuple, found)):
        yield [bit for field in order for bit in fields[field]]


def _by_key(places: Sequence[tuple[Hashable, ...]]) -> list[list[int]]:
    """Each plain variable alone, then all that is known of one key, whichever variable holds it."""
    keyed: dict[Hashable, list[int]] = defaultdict(list)
    for field, place in enumerate(places):
        if len(place) > 1:
            keyed[place[1]].append(field)
    return [*([field] for field, place in enumerate(places) if len(place) == 1), *keyed.values()]


def _between(groups: Sequence[Sequence[int]], ties: _Ties) -> _Ties:
    group_of = {field: index for index, group in enumerate(groups) for field in group}
    summed: _Ties = [defaultdict(float) for _ in groups]
    for field, own in enumerate(ties):
        for other, weight in own.items():
            if group_of[field] != group_of[other]:
                summed[group_of[field]][group_of[other]] += weight
    return summed


def _strongest(ties: _Ties) -> _Ties:
    """A few for each field, of the same weight in all, or a close clique pushes the rest out."""
    kept: _Ties = [defaultdict(float) for _ in ties]
    for field, own in enumerate(ties):
        others = sorted(own, key=own.__getitem__, reverse=True)[:_TIES_KEPT]
        for other in others:
            kept[field][other] += own[other] / sum(own[each] for each in others)
            kept[other][field] = kept[field][other]
    return kept


def _used_together(system: FiniteSystem, fields: Sequence[Sequence[int]]) -> _Ties:
    """Ties each field that a move changes to the others, and to those that it reads."""
    circuit = system.circuit
    field_of = {bit: field for field, bits in enumerate(fields) for bit in bits}
    reads = [0, *(1 << field_of[bit] for bit in range(circuit.width))]
    for left, right in circuit.gates:
        reads.append(reads[left >> 1] | reads[right >> 1])
    demands: dict[tuple[int, int], float] = defaultdict(float)
    for move in system.moves:
        changed = {field_of[bit] for bit in move.after}
        masks = {reads[part >> 1] for part in conjuncts(circuit, move.enabled)}
        masks.add(sum(1 << field for field in changed))
        for bit, literal in move.after.items():
            demands[field_of[bit], reads[literal >> 1]] += 1 / len(move.after)
        for field, mask in product(changed, masks):
            demands[field, mask] += 1 / len(changed)
    ties: _Ties = [defaultdict(float) for _ in fields]
    for (field, mask), weight in demands.items():
        others = [
            other for other in range(mask.bit_length()) if mask >> other & 1 and other != field
        ]
        for other in others:
            ties[field][other] += weight / len(others) ** 2
            ties[other][field] = ties[field][other]
    return ties


def _vary_together(
    system: FiniteSystem, fields: Sequence[Sequence[int]], tick: Callable[[], None]
) -> _Ties:
    """Ties fields by their mutual information in a sample of the reachable states."""
    columns = sample(system)
    classes = [_classes([columns[bit] for bit in bits]) for bits in fields]
    ties: _Ties = [{} for _ in fields]
    for a, b in combinations(range(len(fields)), 2):
        tick()
        information = sum(
            both / WALKS * math.log(both * WALKS / (x.bit_count() * y.bit_count()))
            for x, y in product(classes[a], classes[b])
            if (both := (x & y).bit_count())
        )
        if information > _NOISE:
            ties[a][b] = ties[b][a] = information**2
    return ties


def _classes(columns: Sequence[int]) -> list[int]:
    """The walks, split by the value that they give a field."""
    classes = [(1 << WALKS) - 1]
    for column in reversed(columns):
        if len(classes) < _MOST_VALUES_COMPARED:
            classes = [part for each in classes for part in (each & column, each & ~column) if part]
    return classes


def _length(order: Sequence[int], ties: _Ties) -> float:
    at = {field: position for position, field in enumerate(order)}
    return sum(w * abs(at[a] - at[b]) for a in order for b, w in ties[a].items())


def _arranged(start: Sequence[int], ties: _Ties, tick: Callable[[], None]) -> list[int]:
    """Moves each field in turn to where it makes the ties shortest, until none moves."""
    order = list(start)
    for _ in range(_PASSES):
        before = list(order)
        # How much harder each field is pulled up than down.
        at = {field: position for position, field in enumerate(order)}
        pull = {a: sum(w if at[b] < at[a] else -w for b, w in ties[a].items()) for a in order}
        for field in before:
            tick()
            _sift(order, field, ties[field], pull)
        if order == before:
            break
    return order


def _sift(order: list[int], field: int, own: dict[int, float], pull: dict[int, float]) -> None:
    best = position = order.index(field)
    del order[position]
    # Take it to the top, and from there past each of the others.
    for other in order[:position]:
        pull[other] += 2 * own.get(other, 0)
    mine, costs = -sum(own.values()), [0.0]
    for other in order:
        weight = own.get(other, 0)
        costs.append(costs[-1] + mine - pull[other] + 2 * weight)
        mine += 2 * weight
    if min(costs) < costs[position] - 1e-12:
        best = costs.index(min(costs))
    pull[field] = -sum(own.values())
    for other in order[:best]:
        pull[other] -= 2 * own.get(other, 0)
        pull[field] += 2 * own.get(other, 0)
    order.insert(best, field)
