"""Solves past or sampled days, records them, and fits a model to the records."""
