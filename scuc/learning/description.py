"""What a caller may know of a model."""

from dataclasses import dataclass

from scuc.arrays import Floats
from scuc.case import Case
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

    def misfit(self, case: Case) -> str:
        """Why the model is not for this case, in words. Empty if it is."""
        differences = self.layout.differences(Layout.of(case))
        return f"the model does not fit this case: {'; '.join(differences)}" if differences else ""
