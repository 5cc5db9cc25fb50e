"""The whole problem as one Pyomo model: the reference and the baseline for the decomposition.

`model` assembles the first stage (`commitment`, `startup_costs`) and a `scenario` block for each
scenario (`output`, `ramps`, `reserves`, `balance`, `flow_limits`). `solve` runs it. Importing this
package imports Pyomo, which is slow.
"""

from scuc.extensive.solve import solve_extensive

__all__ = ["solve_extensive"]
