"""Hints follow their items and steps into another case."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from scuc.learning.alignment import Horizon, alike_steps
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.learning.splits import Splits
from scuc.learning.trajectories import Trajectories
from scuc.results.price_points import PricePoints

MIDNIGHT = datetime(2020, 7, 1)
DEMAND = np.random.default_rng(0).uniform(500, 1000, 36)


@pytest.mark.parametrize(
    ("hours_later", "minutes", "steps", "expected"),
    [
        (0, 60, 3, [0, 1, 2]),
        (6, 60, 2, [6, 7]),
        (34, 60, 4, [34, 35, 12, 13]),  # past the end, the same hour a day before
        (24 * 7 + 1, 60, 2, [25, 26]),
        (-2, 60, 4, [22, 23, 0, 1]),
        (1, 30, 4, [1, 1, 2, 2]),
    ],
)
def test_steps_are_matched_by_their_times(hours_later, minutes, steps, expected):
    begins = MIDNIGHT + timedelta(hours=hours_later)
    old = Horizon(60, DEMAND, MIDNIGHT)
    for each in (begins, begins.replace(tzinfo=UTC)):
        assert alike_steps(old, Horizon(minutes, np.zeros(steps), each)).tolist() == expected


def test_with_no_times_the_demand_shows_how_far_the_horizon_has_moved():
    old = Horizon(60, DEMAND, None)
    assert alike_steps(old, Horizon(60, 1.01 * DEMAND[5:30], None)).tolist() == [*range(5, 30)]
    unrelated = np.random.default_rng(1).uniform(500, 1000, 36)
    assert alike_steps(old, Horizon(60, unrelated, None)).tolist() == [*range(36)]


def test_past_a_short_horizon_a_step_is_like_its_last():
    old, new = Horizon(60, DEMAND[:3], MIDNIGHT), Horizon(60, DEMAND[:5], MIDNIGHT)
    assert alike_steps(old, new).tolist() == [0, 1, 2, 2, 2]


LAYOUT = Layout(3, 60, ("a", "b"), ("l", "m"), ("a", "a"), ("b", "b"), ("a",), ("g", "h"), (), ())


def three_steps():
    """Line m binds in the last step, and unit h's rise into it."""
    prices = PricePoints(
        step=np.arange(3),
        island=np.array([[10.0], [20], [30]]),
        reserve=np.zeros((3, 0)),
        limit=np.array([[1, -1, 1]]),
        limit_point=np.array([2]),
        limit_price=np.array([7.0]),
    )
    on = np.array([[[1.0, 1, 0], [0, 0, 1]]])
    trajectories = Trajectories(prices, np.array([[0, 1, 2]]), np.array([5.0]))
    splits = Splits(np.array([[1, 0, 2]]), np.array([[3.0, 4]]))
    return Hints(prices, prices.priced_limits(), on, on, trajectories, splits)


def test_hints_move_with_the_horizon():
    hints = three_steps().at_steps(np.array([1, 2, 2]))
    for prices in (hints.prices, hints.trajectories.prices):
        assert (prices.step.tolist(), prices.island.ravel().tolist()) == ([0, 1, 2], [20, 30, 30])
        assert prices.priced_limits().tolist() == [[1, -1, 1, 1], [1, -1, 1, 2]]
    assert hints.limits.tolist() == [[1, -1, 1, 1], [1, -1, 1, 2]]
    assert hints.commitments.tolist() == [[[1, 0, 0], [0, 1, 1]]]
    assert hints.trajectories.ramps.tolist() == [[0, 1, 1]]
    assert hints.splits.cells.tolist() == [[1, 0, 1], [1, 0, 2]]


def test_lines_and_units_may_come_and_go():
    hints = three_steps().translated(LAYOUT, replace(LAYOUT, lines=("m",), units=("h", "new")))
    assert hints.limits.tolist() == [[0, -1, 1, 2]]
    np.testing.assert_equal(hints.commitments, [[[0, 0, 1], [np.nan] * 3]])
    assert (hints.trajectories.ramps.tolist(), hints.splits.cells.tolist()) == ([[0, 0, 2]],) * 2
    hints = three_steps().translated(LAYOUT, replace(LAYOUT, lines=("l",), units=("g",)))
    left = hints.limits, hints.prices.limit, hints.trajectories.ramps, hints.splits.cells
    assert not any(map(len, left))
