"""The two kinds of cut, behind the one interface that the loop uses."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from master_service.cuts.cut import Cut, folded
from master_service.cuts.dual_cuts import row_duals, step_bounds
from master_service.cuts.pool import PricePool
from master_service.cuts.pooled_rows import PooledRows
from master_service.cuts.pricing import Pricing
from master_service.cuts.seeds import flat_prices, seed_prices
from master_service.outcome import Outcome
from master_service.problem.model import Solution
from scuc.arrays import Floats, Ints
from scuc.learning.demand import Demand
from scuc.model.rules import StatedRules
from scuc.model.second_stage import SecondStage
from scuc.results.dispatch import Amounts
from scuc.results.price_points import PricePoints

# The master sheds load freely in a scenario with no weight, so each starts with a little.
_FIRST_NEUTRAL_SHARE = 0.05


class CutMaker(Protocol):
    proxy_weights: Floats  # what each cost proxy counts for in the objective
    has_free_cuts: bool
    rules: StatedRules

    def first_cuts(self, point: Floats) -> list[Cut]:
        """Cuts that bound every proxy."""

    def free_cuts(self, point: Floats) -> list[Cut]:
        """One cut for each proxy that needs no LP, or none if this kind has no such cuts."""

    def sample(self, size: int) -> Ints:
        """The scenarios to dispatch for new cuts at a point whose exact cost is not wanted."""

    def learn(self, outcomes: Sequence[Outcome], point: Floats) -> list[Cut]:
        """Cuts at the point dispatched that cover each proxy once."""

    def underrating(self, cuts: Sequence[Cut], solution: Solution) -> float:
        """What these cuts, which cover each proxy once, add to the solution's cost."""

    def price_points(self) -> PricePoints | None:
        """The prices worth storing beside the cuts."""

    def remember(self, prices: PricePoints) -> None:
        """Take back stored prices."""


class HourlyCuts:
    """A proxy for each step's expected cost.

    With storage, a step also pays for the energy that it draws and earns what it stores, at a
    value for each scenario; so with limits on energy and fuel. The total is the same whatever the
    values; good ones make cuts tight.

    Under risk, a step's cost is a mean by the pool's weights. Any that the risk allows will do, as
    the objective is the largest such mean. What it exceeds theirs by is seen by cuts on all steps.
    """

    has_free_cuts = True

    def __init__(self, stage: SecondStage, slack: float = 0.0) -> None:
        """Under risk, a cut may miss the `slack` share of the cost rather than span all steps."""
        self.proxy_weights, self._slack = np.ones(stage.case.steps), slack
        self._stage, self._pricing, self.rules = stage, Pricing(stage), StatedRules(stage)
        case, self._seeds = stage.case, seed_prices(stage)
        self._values = np.zeros((case.scenario_count, 0))  # (S, V) of the VALUED rows
        if first := self.rules.first:
            level_price = -np.median(self._seeds.island) / case.step_hours
            flat = level_price * np.isin(first.valued, first.levels)
            self._values = np.tile(flat, (case.scenario_count, 1))
        self.pool = self._new_pool()
        if stage.risk:
            demand = Demand.of(stage.given_case).net_mw.sum(axis=1)
            probability = case.scenarios.probability
            cautious = stage.risk.weights(probability, demand)
            self.pool.weights = cautious + _FIRST_NEUTRAL_SHARE * (probability - cautious)
        self._random = np.random.default_rng(0)

    def first_cuts(self, point: Floats) -> list[Cut]:
        return self.pool.cuts(point)

    def free_cuts(self, point: Floats) -> list[Cut]:
        return self.pool.cuts(point)

    def sample(self, size: int) -> Ints:
        return self._random.permutation(self._stage.case.scenario_count)[:size]

    def learn(self, outcomes: Sequence[Outcome], point: Floats) -> list[Cut]:
        self.pool.add(PricePoints.join([outcome.prices for outcome in outcomes]))
        if len(outcomes) < self._stage.case.scenario_count:
            return self.pool.cuts(point)
        return self._dual_cuts(outcomes, point)

    @property
    def can_splice(self) -> bool:
        """Whether a trajectory and the values held here price all the rows that there are."""
        stage, rows = self._stage, self.pool.rows
        is_plain = stage.has_plain_reserves and not (rows and rows.has_points)
        return is_plain and not (stage.fleet_of.any() or len(stage.grid.corrective) or stage.risk)

    def guessed_cuts(self, guesses: Sequence[Outcome], point: Floats) -> list[Cut]:
        """From prices for all scenarios that no dispatch gave."""
        if first := self.rules.first:
            values = (Amounts(first.valued, own) for own in self._values)
            guesses = [replace(g, row_prices=v) for g, v in zip(guesses, values, strict=True)]
        return self._dual_cuts(guesses, point)

    def _dual_cuts(self, outcomes: Sequence[Outcome], point: Floats) -> list[Cut]:
        scenarios, risk = [each.scenario for each in outcomes], self._stage.risk
        weights, spans_all = self.pool.weights[scenarios], False
        if risk:
            costs = np.array([each.least_cost for each in outcomes])
            own = risk.weights(self._stage.case.scenarios.probability[scenarios], costs)
            spans_all = (own - weights) @ costs > (self._slack + 1e-12) * abs(own @ costs)
            weights = own if spans_all else weights
        weighed = [each for each, weight in zip(outcomes, weights, strict=True) if weight]
        bounds = step_bounds(
            self._stage, self.rules, self._pricing, weighed, weights[weights > 0], point
        )
        variables = self._stage.state_variables
        return [
            Cut.from_states(
                window,
                bounds.constant[window].sum(),
                variables[..., window],
                bounds.terms[..., window],
            )
            for window in ([range(len(self.proxy_weights))] if spans_all else bounds.windows())
        ]

    def underrating(self, cuts: Sequence[Cut], solution: Solution) -> float:
        return sum(max(cut.violation(solution.point, solution.proxy), 0) for cut in cuts)

    def price_points(self) -> PricePoints:
        return self.pool.points()

    def remember(self, prices: PricePoints) -> None:
        self.pool.add(prices, most_a_step=len(prices))

    def revalue(self, outcomes: Sequence[Outcome], share: float) -> None:
        """Move towards the values of all scenarios. Cuts on fewer than all steps no longer hold."""
        first = self.rules.of(0)
        found = np.array([row_duals(first, [each])[first.valued, 0] for each in outcomes])
        self._values += share * (found - self._values)
        old, self.pool = self.pool, self._new_pool()
        self.pool.weights = old.weights
        self.remember(old.points())

    def _new_pool(self) -> PricePool:
        rows = PooledRows(self._stage, self.rules, self._values) if self.rules else None
        return PricePool(self._stage, self._pricing, self._seeds, rows)


class ScenarioCuts:
    """A proxy for each scenario's cost, and one cut for each from its duals.

    Under risk one more cut holds the proxies' mean above the objective.
    """

    has_free_cuts = False

    def __init__(self, stage: SecondStage) -> None:
        self.proxy_weights = stage.case.scenarios.probability
        self._stage, self._pricing, self.rules = stage, Pricing(stage), StatedRules(stage)

    def first_cuts(self, point: Floats) -> list[Cut]:
        prices = flat_prices(self._stage, np.zeros(1), np.zeros(1))
        return self.learn(
            [Outcome(scenario, prices) for scenario in range(len(self.proxy_weights))], point
        )

    def free_cuts(self, point: Floats) -> list[Cut]:
        return []

    def sample(self, size: int) -> Ints:
        return np.arange(self._stage.case.scenario_count)

    def learn(self, outcomes: Sequence[Outcome], point: Floats) -> list[Cut]:
        cuts = []
        for outcome in outcomes:
            bounds = step_bounds(
                self._stage, self.rules, self._pricing, [outcome], np.ones(1), point
            )
            proxy, variables = (
                range(outcome.scenario, outcome.scenario + 1),
                self._stage.state_variables,
            )
            cuts.append(Cut.from_states(proxy, bounds.constant.sum(), variables, bounds.terms))
        if risk := self._stage.risk:
            costs = np.array([cut.value(point) for cut in cuts])
            cautious = folded(cuts, risk.weights(self.proxy_weights, costs))
            cuts.append(replace(cautious, proxy_factors=self.proxy_weights))
        return cuts

    def underrating(self, cuts: Sequence[Cut], solution: Solution) -> float:
        # A folded cut lets one proxy stand in for another, so only their total means anything.
        weights, point, proxy = self.proxy_weights, solution.point, solution.proxy
        if self._stage.risk and cuts:
            return max(cuts[-1].violation(point, proxy), 0)
        return max(sum(weights[c.proxies.start] * c.violation(point, proxy) for c in cuts), 0)

    def price_points(self) -> None:
        return None

    def remember(self, prices: PricePoints) -> None:
        pass
