"""MATPOWER case files, read as data and never run."""

from scuc.formats.matpower.case import read_matpower
from scuc.formats.matpower.script import is_matpower

__all__ = ["is_matpower", "read_matpower"]
