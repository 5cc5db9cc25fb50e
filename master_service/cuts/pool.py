"""The price points found so far, which give cuts at any commitment without an LP."""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from master_service.cuts.cut import Cut
from master_service.cuts.point_valuation import PointValuation
from master_service.cuts.pooled_rows import PointTerms, PooledRows
from master_service.cuts.pricing import Pricing, ValidPrices
from master_service.cuts.unit_values import UnitPrices, best_reserve_price, state_terms
from scuc.arrays import Bools, Floats, Ints
from scuc.model.second_stage import SecondStage
from scuc.model.unit_states import PLAIN, state_values
from scuc.results.price_points import PricePoints, usable

# These keep time and memory linear in the number of scenarios. Losing a point costs only speed:
# exact cuts come from the scenarios' own duals.
_MOST_NEW_POINTS, _MOST_POINTS = 80, 400


@dataclass(eq=False)
class _StepPool:
    points: PricePoints
    key: Floats  # (N,)
    unit_price: Floats  # (N, G)
    is_flat: Bools  # (N,) whether it is the same for all units
    reserve: Floats  # (N, R)
    unit_terms: Floats  # (N, fleets, leading states, G) from stated rules; else with no states
    feeder_penalty: Floats  # (N, F)
    redispatch: Floats  # (N, 4, G)
    constant: Floats  # (N, S)
    last_used: Floats  # (N,) inf for the seeds, which stay

    def joined(self, new: "_StepPool") -> "_StepPool":
        by_use = np.argsort(-np.r_[self.last_used, new.last_used], kind="stable")
        kept = np.sort(by_use[:_MOST_POINTS])
        arrays = {
            name: np.concatenate([array, getattr(new, name)])[kept]
            for name, array in vars(self).items()
            if name != "points"
        }
        return _StepPool(PricePoints.join([self.points, new.points]).take(kept), **arrays)


class PricePool:
    def __init__(
        self, stage: SecondStage, pricing: Pricing, seeds: PricePoints, rows: PooledRows | None
    ) -> None:
        self._stage, self._pricing, self.rows = stage, pricing, rows
        self._scenarios = np.arange(stage.case.scenario_count)
        self.weights = stage.case.scenarios.probability  # of the scenarios, in the cuts
        self._groups = stage.fleet_groups(self._scenarios)
        self._variables_by_step, self._clock = _by_step(stage.state_variables), 0
        self._steps: dict[int, _StepPool] = {}
        self._add(seeds, np.inf, len(seeds))

    def add(self, points: PricePoints, most_a_step: int = _MOST_NEW_POINTS) -> None:
        self._add(points, self._clock + 1, most_a_step)

    def with_only(self, points: PricePoints) -> "PricePool":
        """A pool of just these points, each step's in their order."""
        other = copy(self)
        other._steps = self._prepared(points, _keys(points), np.inf)
        return other

    def points(self) -> PricePoints:
        return PricePoints.join([pool.points for pool in self._steps.values()])

    def cuts(self, point: Floats) -> list[Cut]:
        """One for each step: every scenario takes its best price point, and they are averaged."""
        self._clock += 1
        states = state_values(point, self._stage.state_variables)
        constant, terms = np.zeros(len(self._steps)), np.zeros(states.shape)
        for number in range(len(self._groups)):
            self._add_average(number, self._best_points(number, states), constant, terms)
        by_step = zip(constant, self._variables_by_step, _by_step(terms), strict=True)
        return [Cut.from_states(range(t, t + 1), *parts) for t, parts in enumerate(by_step)]

    def scenario_costs(self, point: Floats) -> Floats:
        """(S,) each one's cost by its best price points, with mean feeder caps."""
        states, costs = (
            state_values(point, self._stage.state_variables),
            np.zeros(len(self.weights)),
        )
        for number, group in enumerate(self._groups):
            fleet = self._stage.fleet(group[0])
            # The term that a valuation leaves out: every segment full
            full = np.einsum("jgkt,jgt,gkt->", fleet.segment_form, states, fleet.slope)
            costs[group] = full + (fleet.cost_at_min * states[PLAIN]).sum()
            costs[group] += sum(each.max(axis=0) for each in self._values(number, states))
        return costs

    def uses(self, point: Floats) -> Ints:
        """For each of `points()`, how many scenarios take it as their best at this point."""
        states = state_values(point, self._stage.state_variables)
        counts = {step: np.zeros(len(pool.key), np.int64) for step, pool in self._steps.items()}
        for number in range(len(self._groups)):
            for step, chosen in enumerate(self._best_points(number, states)):
                np.add.at(counts[step], chosen, 1)
        return np.concatenate(list(counts.values()))

    def used_at(self, points: Sequence[Floats]) -> PricePoints:
        """Those that some scenario takes at any of these points, less the seeds."""
        still = copy(self)
        still._steps = dict(self._steps)  # another thread may be adding to them
        is_found = np.isfinite(np.concatenate([each.last_used for each in still._steps.values()]))
        uses = sum(still.uses(point) for point in points) if is_found.any() else 0
        return still.points().take(np.flatnonzero(is_found * uses))

    def values(self, states: Floats) -> Floats:
        """(T, N, S) each point's bound, less a term that all share. It needs N in every step, and
        one fleet.
        """
        return np.array(list(self._values(0, states)))

    def unit_prices(self) -> tuple[Floats, Floats]:
        """Likewise (N, T, G): what the points pay each unit for energy, and for reserve."""
        pools, eligible = sorted(self._steps.items()), self._stage.fleet(0).eligible
        reserve = [best_reserve_price(pool.reserve, eligible[..., step]) for step, pool in pools]
        return np.stack([pool.unit_price for _, pool in pools], 1), np.stack(reserve, 1)

    def _add(self, points: PricePoints, clock: float, most_a_step: int) -> None:
        key, fresh = _keys(points), []
        for step in np.unique(points.step).tolist():
            here = np.flatnonzero(points.step == step)
            here = here[np.unique(key[here], return_index=True)[1]]
            if step in self._steps:
                here = here[~np.isin(key[here], self._steps[step].key)]
            fresh.append(here[:: -(-len(here) // most_a_step) or 1])
        new = np.concatenate(fresh)
        if not len(new):
            return
        for step, pool in self._prepared(points.take(new), key[new], clock).items():
            self._steps[step] = self._steps[step].joined(pool) if step in self._steps else pool

    def _prepared(self, points: PricePoints, key: Floats, clock: float) -> dict[int, _StepPool]:
        prices, found = self._pricing.validate(points), {}
        unit_price = prices.unit_prices(self._stage.case.units.bus)
        stated, unit_terms = None, np.zeros((len(key), len(self._groups), 0, unit_price.shape[1]))
        if self.rows and self.rows.has_points:
            stated = self.rows.terms(prices.points, unit_price)
            unit_price, unit_terms = unit_price + stated.unit_price, stated.unit_terms
        for step in np.unique(prices.points.step).tolist():
            here = np.flatnonzero(prices.points.step == step)
            found[step] = _StepPool(
                points=prices.points.take(here),
                key=key[here],
                unit_price=unit_price[here],
                is_flat=(unit_price[here] == unit_price[here, :1]).all(axis=1),
                reserve=prices.reserve[here],
                unit_terms=unit_terms[here],
                feeder_penalty=prices.feeder_penalty[here],
                redispatch=prices.redispatch.unit_weights[here],
                constant=self._constants(prices, step, stated),
                last_used=np.full(len(here), float(clock)),
            )
        return found

    def _constants(self, prices: ValidPrices, step: int, stated: PointTerms | None) -> Floats:
        if not self.rows:
            return self._pricing.constants(prices, step, self._scenarios)
        paid, constant = self.rows.injection_price[..., step], self.rows.constant[:, step]
        if stated:
            here = prices.points.step == step
            paid = paid + stated.injection_price[here, None]
            constant = constant + stated.constant[here]
        return constant + self._pricing.constants(prices, step, self._scenarios, paid)

    def _best_points(self, number: int, states: Floats) -> list[Ints]:
        """For each step, and each scenario of a fleet."""
        return [each.argmax(axis=0) for each in self._values(number, states)]

    def _values(self, number: int, states: Floats) -> Iterator[Floats]:
        """For each step, the (N, scenarios) values of its points in a fleet's scenarios.

        Any choice gives a valid cut, so mean feeder caps will do.
        """
        feeders, group = self._stage.feeders, self._groups[number]
        fleet = self._stage.fleet(group[0])
        cap_mw = feeders.cap_mw[group % len(feeders.cap_mw)].mean(axis=0)
        valuation = PointValuation(fleet, states, feeders.unit, cap_mw)
        scenarios = group if len(self._groups) > 1 else slice(None)
        for step, pool in sorted(self._steps.items()):
            prices = pool.unit_price, pool.is_flat, pool.reserve, pool.feeder_penalty
            value = valuation.values(step, *prices, pool.redispatch)
            if count := pool.unit_terms.shape[2]:
                value += np.einsum("njg,jg->n", pool.unit_terms[:, number], states[:count, :, step])
            yield pool.constant[:, scenarios] + value[:, None]

    def _add_average(
        self, number: int, chosen: list[Ints], constant: Floats, terms: Floats
    ) -> None:
        group = self._groups[number]
        if not self.weights[group].any():
            return
        fleet = self._stage.fleet(group[0])
        feeders, probability = self._stage.feeders, self.weights[group]
        caps, parts = feeders.cap_mw[group % len(feeders.cap_mw)], []
        for step, pool in sorted(self._steps.items()):
            constant[step] += probability @ pool.constant[chosen[step], group]
            weight = np.bincount(chosen[step], probability).astype(float)
            used = np.flatnonzero(weight)
            pool.last_used[used] = np.maximum(pool.last_used[used], self._clock)
            if count := pool.unit_terms.shape[2]:
                stated = pool.unit_terms[used, number]
                terms[:count, :, step] += np.einsum("n,njg->jg", weight[used], stated)
            cap = np.zeros((len(used), 0))
            if len(feeders.unit):
                # A unit's value is convex in its cap, so the mean cap gives a lower bound.
                shares = (chosen[step] == used[:, None]) * probability
                cap = shares @ caps[..., step] / weight[used, None]
            own = weight, pool.unit_price, pool.reserve, pool.feeder_penalty, pool.redispatch
            parts.append((cap, *(array[used] for array in own)))
        steps = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
        cap, weight, energy, reserve, penalty, redispatch = map(
            np.concatenate, zip(*parts, strict=True)
        )
        reserve = best_reserve_price(reserve, fleet.eligible.transpose(2, 0, 1)[steps])
        prices = UnitPrices(steps, energy, energy, reserve, penalty, cap, redispatch)
        terms += state_terms(fleet, feeders.unit, prices, weight)


def _by_step(array: NDArray[Any]) -> NDArray[Any]:
    """(T, states, G, 1) from (states, G, T), so that each step lies together in memory."""
    return np.ascontiguousarray(np.moveaxis(array, -1, 0))[..., None]


def _keys(points: PricePoints) -> Floats:
    """(N,) a number that tells different points of a step apart, and ignores rounding noise."""
    other = [] if points.other is None else [points.other]
    prices = usable(np.hstack([points.island, points.reserve, *other]))
    key = prices @ np.sqrt(np.arange(prices.shape[1]) + np.pi)
    scatter = 2 + np.sin(points.limit @ np.sqrt([2.0, 3.0, 5.0]))
    key += np.bincount(points.limit_point, scatter * usable(points.limit_price), len(points))
    if blocks := points.recourse:
        scatter = 2 + np.sin(blocks.outage * np.sqrt(7.0))
        key += np.bincount(blocks.point, scatter * usable(blocks.island).sum(axis=1), len(points))
    return key.round(4)
