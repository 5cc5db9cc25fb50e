"""Retrains a model from a server's jobs, and replaces the served one if the new one is faster."""
