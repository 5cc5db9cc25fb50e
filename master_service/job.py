"""One solve, on its own thread, with a result that is ready the moment that it must stop."""

import logging
import threading
from collections.abc import Callable, Iterator

from scuc.case import Case
from scuc.errors import CutwiseError
from scuc.options import SolveOptions
from scuc.progress import Progress, Stopped, Tracker
from scuc.result import Result, build_result

_POLL_SECONDS = 0.02
# HiGHS checks its limits only now and then. A method gets this long to post its last bound.
_GRACE_SECONDS = 0.6

logger = logging.getLogger(__name__)


class Job:
    def __init__(
        self, job_id: str, case: Case, options: SolveOptions, seconds_spent: float
    ) -> None:
        self.id, self.case, self.options = job_id, case, options
        self.tracker = Tracker(
            options.gap, options.time_limit, options.max_iterations, seconds_spent
        )
        self.ended = threading.Event()
        self.result: Result | None = None
        self.error: Exception | None = None

    def start(self, method: Callable[[], None]) -> None:
        threading.Thread(target=self._supervise, args=(method,), name="cutwise-job").start()

    def watch(self, after_iteration: int) -> Iterator[Progress]:
        seen, ended = after_iteration, False
        while not ended:
            ended = self.ended.wait(_POLL_SECONDS)
            new = (self.result.history if self.result else self.tracker.history)[seen:]
            seen += len(new)
            yield from new

    def _supervise(self, method: Callable[[], None]) -> None:
        failures: list[Exception] = []

        def solve() -> None:
            try:
                method()
            except Stopped:
                pass
            except Exception as error:
                failures.append(error)

        solver = threading.Thread(target=solve, name="cutwise-solver")
        solver.start()
        while solver.is_alive() and not self.tracker.must_stop():
            solver.join(_POLL_SECONDS)
        solver.join(_GRACE_SECONDS)
        try:
            if failures:
                raise failures[0]
            self.result = build_result(self.case, self.options, self.tracker)
        except Exception as error:
            self.error = error
            if not isinstance(error, CutwiseError):
                logger.exception("job %s failed", self.id)
        self.ended.set()
