"""Runs the decomposition on a domain case."""

from cutwise.embedded import solve_embedded
from scuc.options import SolveOptions


def solve_benders(case, **options):
    return solve_embedded(case, SolveOptions(**{"gap": 0.0, "workers": 2, **options}))
