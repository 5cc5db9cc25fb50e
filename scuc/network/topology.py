"""What follows from the network's graph alone."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from scuc.arrays import Bools, Ints
from scuc.case import Lines, Outage


def find_islands(bus_count: int, lines: Lines, without: Sequence[int] = ()) -> Ints:
    """(B,) the island of each bus, numbered from 0."""
    ends = [np.delete(end, list(without)) for end in (lines.source, lines.target)]
    graph = coo_matrix((np.ones(len(ends[0])), tuple(ends)), shape=(bus_count, bus_count))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def find_bridges(bus_count: int, lines: Lines) -> Iterator[tuple[int, Ints]]:
    """Each line whose loss splits its island, with the buses on one of its two sides."""
    neighbours: list[list[tuple[int, int]]] = [[] for _ in range(bus_count)]
    for line, (a, b) in enumerate(zip(lines.source.tolist(), lines.target.tolist(), strict=True)):
        neighbours[a].append((b, line))
        neighbours[b].append((a, line))
    # Tarjan's depth-first search: a subtree is a run of `order`.
    order = np.empty(bus_count, np.int64)
    entered, lowest, count = [-1] * bus_count, [0] * bus_count, 0
    for root in range(bus_count):
        stack = [(root, -1, iter(neighbours[root]))] if entered[root] < 0 else []
        while stack:
            bus, via, unexplored = stack[-1]
            if entered[bus] < 0:
                entered[bus] = lowest[bus] = count
                order[count] = bus
                count += 1
            for other, line in unexplored:
                if entered[other] < 0:
                    stack.append((other, line, iter(neighbours[other])))
                    break
                if line != via:
                    lowest[bus] = min(lowest[bus], entered[other])
            else:
                stack.pop()
                if stack:
                    parent = stack[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[bus])
                    if lowest[bus] > entered[parent]:
                        yield via, order[entered[bus] : count]


def splits_network(bus_count: int, lines: Lines, outages: Sequence[Outage]) -> Bools:
    """For each outage, whether losing its lines would split an island."""
    bridges = {line for line, _ in find_bridges(bus_count, lines)}
    last_island = find_islands(bus_count, lines).max()
    return np.array(
        [
            find_islands(bus_count, lines, outage.lines).max() > last_island
            if len(outage.lines) > 1
            else not bridges.isdisjoint(outage.lines)
            for outage in outages
        ],
        dtype=bool,
    )
