"""Joins circuits end to end. A joint that would close a loop gets a return line instead."""

from collections import defaultdict
from collections.abc import Mapping

from specc._railway.layout.network import Bend, Edge, End, Network, Stand
from specc._railway.layout.runs import Port


def join_circuits(network: Network, stands: Mapping[Port, Stand], share: float) -> None:
    """Loops are cut opposite the circuit that is this `share` of the way through the table."""
    ranks = _nearest_first(stands, share)

    def lateness(port: Port) -> tuple[int, int]:
        # The later a joint is made, the likelier it is to be cut. Crossovers are best kept whole.
        is_crossover = stands[port].edge.slants and stands[port.facing].edge.slants
        return not is_crossover, max(ranks[port.circuit], ranks[port.neighbour])

    onward: dict[int, list[int]] = defaultdict(list)
    backward: dict[int, list[int]] = defaultdict(list)
    for edge in network.edges:
        onward[edge.left.node].append(edge.right.node)
        backward[edge.right.node].append(edge.left.node)
    for port in sorted((each for each in stands if each < each.facing), key=lateness):
        one, other = sorted((stands[port], stands[port.facing]), key=lambda x: -x.heading)
        a, b, edge = one.node, other.node, other.edge
        network.joints.append(a)
        if one.heading == other.heading:
            network.bends.append(Bend(a, b, network.node(), one.heading, edge))
        elif _leads(b, a, onward, backward):
            left, right = network.node(), network.node()
            network.edges.append(Edge(edge.circuit, End(left), End(right), edge.leg, edge.between))
            network.bends.append(Bend(a, right, network.node(), 1, edge))
            network.bends.append(Bend(b, left, network.node(), -1, edge))
        else:
            onward[a].append(b)
            backward[b].append(a)
            edge.left = End(a)


def _nearest_first(stands: Mapping[Port, Stand], share: float) -> dict[str, int]:
    neighbours: dict[str, list[str]] = defaultdict(list)
    for port in stands:
        neighbours[port.circuit].append(port.neighbour)
    circuits = list(neighbours)
    ranks: dict[str, int] = {}
    for start in circuits[int(share * len(circuits)) :] + circuits:
        pending = [start]
        for circuit in pending:
            if circuit not in ranks:
                ranks[circuit] = len(ranks)
                pending += neighbours[circuit]
    return ranks


def _leads(
    start: int, goal: int, onward: Mapping[int, list[int]], backward: Mapping[int, list[int]]
) -> bool:
    """Searches from both ends in turn, so that it costs no more than the smaller search."""
    searches = (([start], {start}, onward), ([goal], {goal}, backward))
    while all(pending for pending, _, _ in searches):
        for (pending, seen, steps), (_, met, _) in zip(searches, searches[::-1], strict=True):
            for node in steps.get(pending.pop(), ()):
                if node in met:
                    return True
                if node not in seen:
                    seen.add(node)
                    pending.append(node)
    return False
