"""Small random networks for `tests.random_cases`."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from scuc.case import Outage


@dataclass(frozen=True)
class Layout:
    buses: int
    ends: list[tuple[int, int]]
    has_feeder: bool  # the last bus hangs on the last line alone
    outages: tuple[Outage, ...]


def random_layout(rng: np.random.Generator) -> Layout:
    meshed = int(rng.choice([1, 2, 3, 4], p=[0.15, 0.15, 0.35, 0.35]))
    ends = [(int(rng.integers(bus)), bus) for bus in range(1, meshed)]
    for _ in range(rng.integers(1, 4) if meshed > 1 else 0):
        ends.append(tuple(rng.choice(meshed, 2, replace=False).tolist()))
    buses = meshed
    if rng.random() < 0.3:  # a second island
        buses += int(rng.integers(1, 3))
        ends += [(meshed, meshed + 1)] * int(rng.integers(1, 3)) * (buses - meshed - 1)
    has_feeder = rng.random() < 0.4
    if has_feeder:
        pair = (int(rng.integers(meshed)), buses)
        ends.append(pair if rng.random() < 0.5 else pair[::-1])
        buses += 1
    return Layout(buses, ends, has_feeder, _outages(rng, buses, ends))


def _outages(rng, buses, ends):
    if not ends or rng.random() < 0.25:
        return ()
    candidates = [(line,) for line in range(len(ends)) if rng.random() < 0.6]
    if len(ends) > 2 and rng.random() < 0.6:
        pairs = (sorted(rng.choice(len(ends), 2, replace=False).tolist()) for _ in range(3))
        candidates += dict.fromkeys(map(tuple, pairs))
    islands = _island_count(buses, ends, ())
    safe = [lost for lost in candidates if _island_count(buses, ends, lost) == islands]
    return tuple(Outage(f"c{number}", lost) for number, lost in enumerate(safe, 1))


def _island_count(buses, ends, lost):
    kept = np.array([pair for line, pair in enumerate(ends) if line not in lost], dtype=int)
    source, target = kept.reshape(-1, 2).T
    graph = coo_array((np.ones(len(source)), (source, target)), shape=(buses, buses))
    return connected_components(graph, directed=False)[0]
