"""One solved day, as a model learns from it."""

from collections.abc import Mapping
from dataclasses import dataclass

from scuc.arrays import Bools, Floats
from scuc.learning.demand import Demand
from scuc.learning.hints import Hints
from scuc.options import CutKind


@dataclass(frozen=True, eq=False)
class LabelledCuts:
    features: Floats  # (N, F) without unit
    useful: Bools  # (N,)


@dataclass(frozen=True, eq=False)
class PastDay:
    name: str
    demand: Demand
    # The proxies at the optimum, in $: (T,) for hourly cuts and (S,) for scenario cuts. Empty if
    # the day's gap stayed too wide to learn costs from.
    costs: Mapping[CutKind, Floats]
    cuts: Mapping[CutKind, LabelledCuts]  # for the kinds that the day was solved and labelled with
    hints: Hints  # numbered by the model's layout
