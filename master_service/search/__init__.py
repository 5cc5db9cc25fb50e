"""The search: steps that raise the bound, and heuristics that propose commitments."""
