"""Stochastic security-constrained unit commitment with a proven gap.

    case = cutwise.read("rts24")
    result = cutwise.solve(case, gap=0.001)
    cutwise.write(result, "day")

The names in `__all__` are the public interface. Everything else is internal.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "Case",
    "CheckReport",
    "Client",
    "CutwiseError",
    "Evaluation",
    "InputError",
    "Job",
    "NoScheduleError",
    "Progress",
    "QueueFullError",
    "Result",
    "ServiceError",
    "__version__",
    "check",
    "convert",
    "evaluate",
    "from_tables",
    "load",
    "read",
    "simulate",
    "solve",
    "train",
    "write",
]

if TYPE_CHECKING:
    from cutwise.api import check, load, solve, write
    from cutwise.case import Case, from_tables, read
    from cutwise.client import Client
    from cutwise.conversion import convert
    from cutwise.evaluation import Evaluation, evaluate
    from cutwise.job import Job
    from cutwise.learning import train
    from cutwise.rolling.run import simulate
    from scuc.checker import CheckReport
    from scuc.errors import CutwiseError, InputError, NoScheduleError, QueueFullError, ServiceError
    from scuc.results.progress import Progress
    from scuc.results.result import Result
else:
    # Imported on first use, so that `cutwise --help` does not wait for NumPy.
    _MODULE_OF = {
        "Case": "cutwise.case",
        "CheckReport": "scuc.checker",
        "Client": "cutwise.client",
        "CutwiseError": "scuc.errors",
        "Evaluation": "cutwise.evaluation",
        "InputError": "scuc.errors",
        "Job": "cutwise.job",
        "NoScheduleError": "scuc.errors",
        "Progress": "scuc.results.progress",
        "QueueFullError": "scuc.errors",
        "Result": "scuc.results.result",
        "ServiceError": "scuc.errors",
        "check": "cutwise.api",
        "convert": "cutwise.conversion",
        "evaluate": "cutwise.evaluation",
        "from_tables": "cutwise.case",
        "load": "cutwise.api",
        "read": "cutwise.case",
        "simulate": "cutwise.rolling.run",
        "solve": "cutwise.api",
        "train": "cutwise.learning",
        "write": "cutwise.api",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'cutwise' has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULE_OF[name]), name)

    def __dir__() -> list[str]:
        return list(__all__)
