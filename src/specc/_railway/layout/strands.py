"""The network as straight tracks, which run on through normal legs, and the links between them."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from specc._railway.layout.network import Edge, Network
from specc._railway.table import Lie


class Link(NamedTuple):
    """A diagonal from its left node to its right, or a bend."""

    one: int
    other: int
    apex: int | None = None


@dataclass(frozen=True)
class Strands:
    nodes: list[list[int]]
    """Of each strand, from left to right."""
    of: dict[int, int]
    """The strand that each node is on."""
    links: list[Link]
    crossovers: dict[int, Link]
    """By the joint that is halfway along."""


def strands_of(network: Network, levelled: Collection[Link]) -> Strands:
    """Adds a corner to the network wherever a reverse leg turns to run level and has none.

    The crossovers in `levelled` get a strand of their own.
    """
    chains = _chains(network.edges)
    chain_of = {
        end.node: index
        for index, chain in enumerate(chains)
        for edge in chain
        for end in (edge.left, edge.right)
        if end.lie is not Lie.REVERSE
    }
    signalled = {stand.edge for stand in network.signals}
    strands = Strands([], {}, [Link(*bend[:3]) for bend in network.bends], {})
    for chain in chains:
        first, last = chain[0], chain[-1]
        start, stop = first.left, last.right
        is_bare = len(chain) <= 2 and not any(edge.middle or edge in signalled for edge in chain)
        has_points = any(a.right.lie or b.left.lie for a, b in pairwise(chain))
        is_between = chain_of[start.node] != chain_of[stop.node]
        is_diagonal = (
            start.lie is stop.lie is Lie.REVERSE and Link(start.node, stop.node) not in levelled
        )
        if is_bare and is_between and is_diagonal and not has_points:
            strands.links.append(Link(start.node, stop.node))
            if first is not last:
                strands.crossovers[first.right.node] = strands.links[-1]
            continue
        if start.lie is Lie.REVERSE:
            first.left_corner = first.left_corner or (network.node(),)
            strands.links.append(Link(start.node, first.left_corner[0]))
        if stop.lie is Lie.REVERSE:
            last.right_corner = last.right_corner or (network.node(),)
            strands.links.append(Link(last.right_corner[0], stop.node))
        nodes = [start.node, *(node for edge in chain for node in edge.nodes[1:])]
        level = nodes[start.lie is Lie.REVERSE : len(nodes) - (stop.lie is Lie.REVERSE)]
        strands.of.update(dict.fromkeys(level, len(strands.nodes)))
        strands.nodes.append(level)
    return strands


def _chains(edges: list[Edge]) -> list[list[Edge]]:
    leaving = {edge.left.node: edge for edge in edges if edge.left.lie is not Lie.REVERSE}
    following = {
        edge: leaving[edge.right.node]
        for edge in edges
        if edge.right.lie is not Lie.REVERSE and edge.right.node in leaving
    }
    followers = set(following.values())
    chains = [[edge] for edge in edges if edge not in followers]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    return chains
