"""The search as a list of steps, for every method, kind of cut and transport."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from master_service.search.assembly import Parts
from master_service.search.heuristics import Heuristic
from master_service.search.heuristics.dive import Dive
from master_service.search.heuristics.known import Known
from master_service.search.heuristics.narrow_milp import BackgroundMilp, NarrowMilp
from master_service.search.heuristics.redive import Redive
from master_service.search.heuristics.rounding import Rounding
from master_service.search.rota import Rota


@dataclass(frozen=True)
class Step:
    run: Callable[[], None]
    applies: Callable[[], bool] = lambda: True


def run_search(parts: Parts) -> None:
    """Until the gap is closed. The tracker ends it sooner by raising `Stopped`."""
    board, master, floors, tuning = parts.board, parts.master, parts.floors, parts.tuning
    dive = Dive(parts.first, parts.paths, master, tuning)
    narrow = NarrowMilp(parts.first, parts.cuts, parts.schedules, board, tuning)
    background = BackgroundMilp(narrow, board.tracker.must_stop)
    # These take turns with the tree.
    in_tree: list[Heuristic] = [
        background if parts.has_spare_core else narrow,
        dive,
        Redive(dive, master, tuning),
    ]

    def run(steps: Sequence[Step]) -> None:
        for step in steps:
            with parts.failures.survived():
                if not board.is_done and step.applies():
                    step.run()

    def repeat(steps: Sequence[Step], until: Callable[[], bool] = lambda: False) -> None:
        """Run the steps until they have done their job: once, unless HiGHS fails."""
        while not (until() or board.is_done):
            run(steps)

    with closing(background):
        repeat([Step(master.start)], until=lambda: master.has_solution)
        run(_opening(parts))
        if parts.cuts.trusts_floors:
            repeat(_closing(parts, dive, narrow, in_tree))
        floors.lift_unless_trusted()
        without_floors = [Step(master.find_prices), Step(master.finish)]
        repeat(without_floors, until=lambda: not floors.are_in_the_lp)
        repeat(_closing(parts, dive, narrow, in_tree))


def _opening(parts: Parts) -> list[Step]:
    """A first schedule, then the prices that the relaxed bound needs."""
    ask, master, tracker = parts.candidates.ask, parts.master, parts.board.tracker

    def needs_rounding() -> bool:
        return tracker.best is None and master.has_pool

    def seeds_may_spoil_it() -> bool:
        """The pool's first prices know neither lines nor reserve offers."""
        case = parts.first.case
        return parts.candidates.are_dear and bool(case.lines.names or case.reserve_offers.names)

    return [
        *_from_hints(parts),
        Step(master.find_rough_prices, lambda: needs_rounding() and seeds_may_spoil_it()),
        Step(partial(ask, Rounding(parts.rounder), is_rough=True), needs_rounding),
        Step(partial(parts.candidates.offer, parts.start), lambda: tracker.best is None),
        # Training learns from the cuts, so it needs them on the smallest case too.
        Step(parts.extensive.run, lambda: not parts.cuts.keeps_journal and parts.extensive.fits()),
        Step(master.find_prices),
        Step(master.finish, lambda: not (master.has_pool and parts.schedules.ramps_cost_much())),
        Step(parts.storage.run, parts.storage.applies),
        Step(parts.risk.run, parts.risk.applies),
    ]


def _from_hints(parts: Parts) -> list[Step]:
    if not (warm := parts.warm):
        return [Step(partial(parts.candidates.ask, Known(parts.start)), lambda: parts.starts_known)]
    return [
        Step(parts.master.find_prices, warm.needs_prices),
        Step(warm.raise_bound, lambda: parts.source.splicer is not None),
        Step(warm.find_schedule),
    ]


def _closing(parts: Parts, dive: Dive, narrow: NarrowMilp, in_tree: list[Heuristic]) -> list[Step]:
    """Better schedules and a higher bound, the cheapest means first."""
    ask, ramps_cost_much = parts.candidates.ask, parts.schedules.ramps_cost_much
    extensive, tree = parts.extensive, parts.new_tree()
    rota = Rota(in_tree, parts.candidates, parts.board, parts.failures)
    return [
        Step(partial(ask, dive), lambda: not ramps_cost_much()),
        Step(extensive.run, lambda: ramps_cost_much() and extensive.fits()),
        Step(partial(parts.ramps.run, partial(ask, dive)), ramps_cost_much),
        Step(partial(ask, dive), lambda: parts.ramps.has_run),
        Step(partial(tree.close_gap, rota.take_turns), lambda: parts.tuning.tree_node_budget > 0),
        Step(extensive.run, partial(extensive.fits, after_tree=True)),
        Step(partial(ask, narrow)),
        Step(parts.milp.run),
    ]
