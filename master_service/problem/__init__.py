"""The first stage: its costs and rules, as an LP, a MILP and a shortest path."""
