"""Stochastic security-constrained unit commitment with a proven gap."""
