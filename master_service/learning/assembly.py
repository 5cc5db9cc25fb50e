"""Gives a search the selection of cuts and the floors that its method asks for."""

import numpy as np

from master_service.cuts.master_cuts import MasterCuts
from master_service.cuts.selection import BindingCuts, ClassifiedCuts
from master_service.learning.advisor import Advisor
from master_service.learning.features import proxy_loads
from master_service.search.cut_source import CutSource
from scuc.learning.demand import Demand
from scuc.options import WITH_CLASSIFIER, WITH_FLOORS, SolveOptions
from scuc.results.progress import Tracker

# Far above any day's cost, and far below what the solver takes for infinity.
_LARGEST_FLOOR = 1e13


def use_predictions(
    advisor: Advisor,
    options: SolveOptions,
    source: CutSource,
    cuts: MasterCuts,
    tracker: Tracker,
) -> None:
    weights = cuts.proxy_weights
    loads = proxy_loads(Demand.of(source.stage.given_case), options.cuts)
    if options.method in WITH_CLASSIFIER:
        folds = options.cuts == "scenario"
        cuts.selection = ClassifiedCuts(weights, loads, options.retain, advisor.useful, folds)
    elif options.method == "r":
        cuts.selection = BindingCuts(weights, loads, options.retain, options.delta)
    if options.method in WITH_FLOORS and (floors := advisor.floors(len(weights))) is not None:
        if (np.abs(floors) < _LARGEST_FLOOR).all():
            cuts.set_floors(floors, options.trust_predictions)
        else:
            tracker.warnings.append("the model's floors are not usable numbers")
