"""What a solve leaves for a later one to start from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from scuc.arrays import Floats, Ints
from scuc.case import Case
from scuc.case.wording import listed
from scuc.learning.alignment import Horizon, alike_steps
from scuc.learning.demand import Demand
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.model.decisions import commitment_with_decisions
from scuc.results.dispatch import ScenarioDispatch
from scuc.results.price_points import PricePoints


@dataclass(frozen=True, eq=False)
class WarmStart:
    """It holds no cut and no bound, so it cannot make a later result wrong."""

    layout: Layout
    demand: Demand
    hints: Hints
    first_step_time: datetime | None = None
    step_costs: Floats = field(default_factory=lambda: np.zeros(0))  # (T,) in $, or empty

    @classmethod
    def of_schedule(
        cls, case: Case, commitment: Ints, dispatch: Sequence[ScenarioDispatch]
    ) -> "WarmStart":
        """From a result alone: its (G, T) commitment, and the prices of its dispatch."""
        layout = Layout.of(case)
        on = commitment_with_decisions(case, commitment[: len(case.units.names)], dispatch[0])
        known = [each.prices for each in dispatch if each.prices]
        prices = PricePoints.join([Hints.none(layout).prices, *known])
        limits = np.unique(prices.priced_limits(), axis=0)
        hints = Hints(prices, limits, on[None].astype(float), np.zeros((0, *on.shape)))
        return cls(layout, Demand.of(case), hints, case.start)

    def misfit(self, case: Case) -> str:
        """Why it is of another system, in words. Empty if it is not."""
        own, units = set(self.layout.units), case.units.names
        new = [name for name in units if name not in own]
        return (
            f"it is for another system, without the units {listed(new)}"
            if 2 * len(new) > len(units)
            else ""
        )

    def hints_for(self, case: Case) -> Hints:
        """Numbered by this case's items and steps."""
        then = Horizon(self.layout.step_minutes, self.demand.expected_mw, self.first_step_time)
        steps = alike_steps(
            then, Horizon(case.step_minutes, Demand.of(case).expected_mw, case.start)
        )
        hints = self.hints.translated(self.layout, Layout.of(case))
        return hints if np.array_equal(steps, range(self.layout.steps)) else hints.at_steps(steps)
