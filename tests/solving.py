"""Runs the decomposition on a domain case."""

from dataclasses import replace

from cutwise.embedded import solve_embedded
from master_service.search.tuning import Tuning
from scuc.options import SolveOptions

# As a large case is solved: a small one would get its dispatches in the master.
BY_CUTS = Tuning(extensive_size=0, extensive_tied_size=0, extensive_size_after_tree=0)
# And as one with many units to choose from, which the tree does not hand to the MILP.
BY_TREE = replace(BY_CUTS, few_choices=0)


def solve_benders(case, tuning=None, **options):
    options = SolveOptions(**{"gap": 0.0, "workers": 2, **options})
    return solve_embedded(case, options, tuning=tuning)


def solve_by_cuts(case, **options):
    return solve_benders(case, BY_CUTS, **options)
