"""What a caller may know of a model."""

from dataclasses import dataclass

from scuc.arrays import Floats
from scuc.learning.layout import Layout
from scuc.options import CutKind


@dataclass(frozen=True, eq=False)
class ModelDescription:
    id: str
    layout: Layout
    cuts: CutKind  # the kind that it was trained for
    regressors: tuple[CutKind, ...]
    classifiers: tuple[CutKind, ...]
    least_demand_mw: Floats  # (T,) of its days' expected net demand
    most_demand_mw: Floats  # (T,)
