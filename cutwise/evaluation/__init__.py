"""What a schedule costs on other scenarios, beside the schedule made for their mean."""

from cutwise.evaluation.records import Estimate, Evaluation, Performance
from cutwise.evaluation.run import evaluate

__all__ = ["Estimate", "Evaluation", "Performance", "evaluate"]
