"""The days that are timed, and what is known of their optima."""

from dataclasses import dataclass
from pathlib import Path

# The brackets are rounded to whole dollars.
_ROUNDING = 1.0


@dataclass(frozen=True)
class Day:
    path: str  # in the folder of cases
    load_factors: str | None  # None where the case has a file for each scenario
    gap: float
    optimum_between: tuple[float, float] | None = None

    @property
    def name(self) -> str:
        return Path(self.path).name.removesuffix(".json.gz")

    def arguments(self, cases: Path) -> list[str]:
        """What `solve` and `check` both take."""
        table = cases / "load-factors" / f"{self.load_factors}.csv"
        options = ["--load-factors", str(table)] if self.load_factors else []
        return [str(cases / self.path), *options]

    def agrees_with(self, lower_bound: float | None, objective: float) -> bool:
        if self.optimum_between is None:
            return True
        lowest, highest = self.optimum_between
        bound_holds = lower_bound is None or lower_bound <= highest + _ROUNDING
        return bound_holds and objective >= lowest - _ROUNDING


CASE118 = Day("ucjl/case118.json.gz", "s40", 0.0001, (5_774_949, 5_775_097))
CASE1354 = Day("ucjl/case1354pegase.json.gz", "s40", 0.001, (19_210_903, 19_215_688))

DAYS = (
    Day("ucjl/case14.json.gz", "s40", 0.0001, (375_703, 375_704)),
    CASE118,
    Day("ucjl/case118.json.gz", "s1000", 0.001, (5_768_449, 5_769_029)),
    Day("ucjl/case118-slow-ramps.json.gz", "s40", 0.001, (5_802_246, 5_806_994)),
    Day("ucjl/case300.json.gz", "s40", 0.0001, (19_828_033, 19_828_035)),
    Day("ucjl/case89pegase.json.gz", "s40", 0.001, (3_544_496, 3_544_983)),
    Day("rts-wind-07-06", None, 0.001, (2_074_747, 2_075_055)),
    Day("rts-wind-01-27", None, 0.001, (796_455, 797_033)),
    CASE1354,
    Day("ucjl/case2383wp.json.gz", "s40", 0.001, (13_837_691, 13_842_970)),
    Day("ucjl/case1888rte.json.gz", "s40", 0.001, (26_505_095, 26_530_127)),
)
