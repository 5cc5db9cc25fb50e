"""Random cases prove little unless each feature occurs in them, and moves their cost."""

from dataclasses import replace

import numpy as np
import pytest

from tests.plain_dispatch import plain_cost
from tests.random_cases import random_case, random_commitment


def filled(part, **values):
    def change(case):
        data = getattr(case, part)
        arrays = {name: np.full_like(getattr(data, name), value) for name, value in values.items()}
        return replace(case, **{part: replace(data, **arrays)})

    return change


def first_tier_only(case):
    costs = tuple(np.full_like(tiers, tiers[0]) for tiers in case.units.startup_costs)
    return replace(case, units=replace(case.units, startup_costs=costs))


WITHOUT = {
    "ramp up": filled("offers", ramp_up_mw=np.inf),
    "ramp down": filled("offers", ramp_down_mw=np.inf),
    "start-up limit": filled("offers", startup_limit_mw=np.inf),
    "shut-down limit": filled("offers", shutdown_limit_mw=np.inf),
    "start-up tiers": first_tier_only,
    "shut-down cost": filled("units", shutdown_cost=0),
    "reserves": filled("reserves", amount_mw=0),
    "profiled units": filled("profiled", min_mw=0, max_mw=0),
    "price-sensitive loads": filled("price_sensitive", demand_mw=0),
    "DC lines": filled("dc_lines", min_mw=0, max_mw=0),
    "phase shifters": filled("lines", offset_mw=0),
    "normal limits": filled("lines", normal_limit_mw=np.inf),
    "outages": lambda case: replace(case, outages=()),
    "double outages": lambda c: replace(c, outages=[o for o in c.outages if len(o.lines) == 1]),
}


@pytest.fixture(scope="module")
def priced():
    cache = {}

    def at(seed):
        if seed not in cache:
            case = random_case(seed)
            commitment = random_commitment(case, np.random.default_rng(seed))
            cache[seed] = case, commitment, plain_cost(case, commitment)
        return cache[seed]

    return at


@pytest.mark.parametrize("feature", WITHOUT)
def test_the_feature_matters_in_some_case(priced, feature):
    assert any(
        abs(plain_cost(WITHOUT[feature](case), commitment) - cost) > 0.1
        for case, commitment, cost in map(priced, range(100))
    )
