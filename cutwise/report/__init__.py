"""report.html: a result as one page that needs no network and runs no script."""

from cutwise.report.page import render

__all__ = ["render"]
