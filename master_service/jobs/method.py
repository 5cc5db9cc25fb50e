"""Chooses a job's method, assembles its search, and runs it."""

import logging
from contextlib import suppress
from dataclasses import replace

from master_service.cuts.active_cuts import ActiveCuts
from master_service.cuts.kinds import CutMaker, HourlyCuts, ScenarioCuts
from master_service.cuts.master_cuts import MasterCuts
from master_service.cuts.store_sync import StoreSync
from master_service.jobs.backends import Backends
from master_service.jobs.pricer import Pricer
from master_service.learning.advisor import Advisor
from master_service.learning.assembly import use_predictions
from master_service.learning.closing import close_journal
from master_service.learning.hints import take_hints
from master_service.learning.leaving import start_left_by
from master_service.problem.first_stage import FirstStage
from master_service.problem.unit_paths import UnitPaths
from master_service.search.assembly import Likely, Parts
from master_service.search.cut_source import CutSource
from master_service.search.loop import run_search
from master_service.workers.dispatcher import Dispatcher
from scuc.case import Case
from scuc.learning.hints import Hints
from scuc.learning.warm_start import WarmStart
from scuc.model.second_stage import SecondStage
from scuc.options import SolveOptions
from scuc.results.progress import Schedule, Stopped, Tracker
from scuc.risk import Risk

logger = logging.getLogger(__name__)


class Method:
    """Once it runs, `options` names the method that it chose."""

    def __init__(
        self,
        case: Case,
        options: SolveOptions,
        backends: Backends,
        tracker: Tracker,
        dispatcher: Dispatcher,
        sync: StoreSync,
    ) -> None:
        self.options, self._case, self._backends = options, case, backends
        self._tracker, self._dispatcher, self._sync = tracker, dispatcher, sync
        self.is_warm = False  # whether it has used a warm start
        self._parts: Parts | None = None
        self._is_resumed = bool(tracker.history or tracker.best)
        self._advisor = Advisor(backends.predictor, case, tracker.warnings.append)

    @property
    def model_id(self) -> str | None:
        return self._advisor.model.id if self._advisor.model else None

    def run(self, pricer: Pricer, warm_start: WarmStart | None = None) -> None:
        tracker = self._tracker
        self.options = self._advisor.resolve(self.options, self._is_resumed)
        if tracker.proven or tracker.out_of_iterations or tracker.must_stop():
            return
        with suppress(Stopped):
            if self.options.method == "extensive":
                from scuc.extensive import solve_extensive  # Pyomo takes 0.4 s to import

                with pricer.keeping_up():
                    solve_extensive(self._case, self.options, tracker)
            else:
                self._decompose(warm_start)

    def leave(self, best: Schedule) -> WarmStart:
        """For a later solve. Any thread may ask, even while the search is winding down."""
        if self._parts:
            return start_left_by(self._parts, best)
        return WarmStart.of_schedule(self._case, best.commitment, best.dispatch)

    def _decompose(self, warm_start: WarmStart | None) -> None:
        options, tracker, backends = self.options, self._tracker, self._backends
        risk = Risk(options.risk_weight, options.risk_level)
        stage = SecondStage(self._case, options.security, options.redispatch_minutes, risk)
        slack = backends.tuning.notable_share * options.gap
        maker = HourlyCuts(stage, slack) if options.cuts == "hourly" else ScenarioCuts(stage)
        source = CutSource(stage, maker, self._dispatcher, backends.tuning.sample_size)
        cuts = MasterCuts(maker, self._active_cuts(maker), tracker, backends.journal)
        first = FirstStage(stage)
        paths, likely = UnitPaths(first), Likely()
        if hints := self._hints(warm_start):
            if options.method != "benders":  # the paper's methods keep their own search
                hints = replace(hints, trajectories=None)
            likely = take_hints(hints, options.hints, source, cuts, paths)
        if self._advisor.model:
            use_predictions(self._advisor, options, source, cuts, tracker)
        parts = Parts(first, paths, source, cuts, tracker, likely, options.workers, backends.tuning)
        self._parts = parts
        try:
            run_search(parts)
        finally:
            if backends.journal:
                close_journal(backends.journal, tracker.best, parts)

    def _hints(self, warm_start: WarmStart | None) -> Hints | None:
        """An earlier solve is nearer than a model's days, and the user has chosen it."""
        options = self.options
        if warm_start:
            objection = warm_start.misfit(self._case) if options.hints else "no hint is allowed"
            if not objection:
                self.is_warm = True
                return warm_start.hints_for(self._case)
            self._tracker.warnings.append(f"the warm start is not used: {objection}")
        if self._advisor.model and options.hints:
            return self._advisor.hints(with_search=options.method == "benders")
        return None

    def _active_cuts(self, maker: CutMaker) -> ActiveCuts:
        """A resumed job takes back its cuts, and gives the maker the prices behind them."""
        active = ActiveCuts(self._sync, self._tracker)
        if self._is_resumed:
            prices = active.restore()
            if (maker.rules.are_valued or self.options.risk_weight) and maker.has_free_cuts:
                active.drop_partial(self._case.steps)  # they held for that run's values and weights
            if prices:
                maker.remember(prices)
                self._dispatcher.share_limits([prices])
            iterations = len(self._tracker.history)
            logger.info("job resumed", extra={"cuts": len(active.cuts), "iterations": iterations})
        return active
