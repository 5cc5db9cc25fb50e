"""Dispatch LPs: a commitment in; costs, duals and dispatch out. Internal."""
