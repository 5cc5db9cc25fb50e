"""Keeps the useful cuts of each job. Internal."""
