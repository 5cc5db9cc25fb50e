"""Cells that compare solves with cold ones."""

import math
import statistics
from collections.abc import Sequence

from benchmarks.tables import Rows
from benchmarks.timings import Timing

Pair = tuple[Timing, Timing]  # a cold solve, and another of the same day


class Columns:
    """Of a table with a cold solve in each row, and then each other solve's seconds and ratio."""

    def __init__(self) -> None:
        self.pairs: dict[int, list[Pair]] = {}

    def add(self, cold: Timing, others: Sequence[Timing]) -> list[str]:
        cells = [cold.outcome]
        for column, other in enumerate(others):
            self.pairs.setdefault(column, []).append((cold, other))
            cells += [other.outcome, times_faster((cold, other))]
        return cells

    def summaries(self) -> Rows:
        for title, summary in (("Geometric mean", times_faster), ("Worst", worst)):
            cells = (cell for pairs in self.pairs.values() for cell in ("", summary(*pairs)))
            yield [title, "", *cells, ""]


def times_faster(*pairs: Pair) -> str:
    """The geometric mean. A solve that its limit ended makes this a bound, or leaves it unknown."""
    if any(each.faults for pair in pairs for each in pair):
        return "-"
    proven = all(cold.proven for cold, _ in pairs), all(other.proven for _, other in pairs)
    mark = {(False, True): "> ", (True, False): "< ", (False, False): "? "}.get(proven, "")
    mean = statistics.geometric_mean(cold.seconds / other.seconds for cold, other in pairs)
    return f"{mark}{mean:.2f}"


def worst(*pairs: Pair) -> str:
    return times_faster(min(pairs, key=lambda pair: pair[0].seconds / pair[1].seconds))


def solves_to_pay(training: Timing, pairs: Sequence[Pair]) -> str:
    """After how many solves the seconds saved pass those of the training."""
    if training.faults or any(each.faults for pair in pairs for each in pair):
        return "-"
    saved = statistics.fmean(cold.seconds - other.seconds for cold, other in pairs)
    return f"{math.ceil(training.seconds / saved):,}" if saved > 0 else "never"
