"""The master's side of the subproblem pool."""
