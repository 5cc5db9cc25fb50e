"""MATPOWER case files, read as data and never run."""

from scuc.formats.matpower.case import read_matpower

__all__ = ["read_matpower"]
