"""Starts services: one in this process, or all as supervised processes."""
