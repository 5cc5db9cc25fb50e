"""Keeps what past days found useful, and proposes it for a day like them."""

from collections.abc import Callable, Container, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from predictor_service.past_day import PastDay
from scuc.arrays import Floats
from scuc.learning.demand import Demand
from scuc.learning.hints import Hints, from_search_arrays, search_arrays
from scuc.learning.splits import Splits
from scuc.learning.trajectories import MOST_TRAJECTORIES, Trajectories
from scuc.results.price_points import PricePoints

_NEIGHBOURS = 4
# Prices and statuses take time to value, and the nearest two days mostly lie on either side.
_NEAREST_FOR_SEARCH = 2


def memory_tensors(days: Sequence[PastDay]) -> dict[str, NDArray[Any]]:
    tensors = {"signatures": np.array([_signature(day.demand) for day in days])}
    for number, day in enumerate(days):
        arrays = {
            name: getattr(day.hints, name) for name in ("limits", "commitments", "relaxations")
        }
        arrays |= day.hints.prices.arrays()
        tensors |= {f"{number}.{name}": np.ascontiguousarray(a) for name, a in arrays.items()}
        tensors |= search_arrays(day.hints.trajectories, day.hints.splits, f"{number}.")
    return tensors


class Memory:
    """`tensor` reads one of `memory_tensors` by its name, so that only a few days are loaded."""

    def __init__(self, tensor: Callable[[str], NDArray[Any]], names: Container[str] = ()) -> None:
        """`names` has those of the tensors that a day may lack."""
        self._tensor, self._names, self._signatures = tensor, names, tensor("signatures")

    def propose(self, demand: Demand, with_search: bool = False) -> Hints:
        distance = np.linalg.norm(self._signatures - _signature(demand), axis=1)
        nearest = np.argsort(distance, kind="stable")[:_NEIGHBOURS]
        days = [self._day(day, self._names if with_search else ()) for day in nearest]
        splits = [day.splits for day in days if day.splits]
        limits = np.unique(np.vstack([day.limits for day in days]), axis=0)
        days = days[:_NEAREST_FOR_SEARCH] if with_search else days
        found = [day.trajectories for day in days if day.trajectories]
        found = [each.first(MOST_TRAJECTORIES // len(found)) for each in found]
        return Hints(
            prices=PricePoints.join([day.prices for day in days]),
            limits=limits,
            commitments=np.concatenate([day.commitments for day in days]),
            relaxations=np.concatenate([day.relaxations for day in days]),
            trajectories=Trajectories.join(found) if found else None,
            splits=Splits.join(splits) if splits else None,
        )

    def _day(self, number: int, names: Container[str]) -> Hints:
        def read(name: str) -> NDArray[Any]:
            return self._tensor(f"{number}.{name}")

        prices = PricePoints.from_arrays(read)
        search = from_search_arrays(names, self._tensor, f"{number}.")
        return Hints(prices, read("limits"), read("commitments"), read("relaxations"), *search)


def _signature(demand: Demand) -> Floats:
    return np.r_[demand.expected_mw, demand.spread_mw]
