"""Verify a saved result against its input, without the code of any solver."""

from scuc.checker.check import check_result
from scuc.checker.report import CheckReport, Fault

__all__ = ["CheckReport", "Fault", "check_result"]
