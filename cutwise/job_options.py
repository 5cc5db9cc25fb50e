"""The keywords that `Client.solve` and `Client.submit` share."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import ParamSpec, TypedDict, TypeVar

from cutwise.job import Job
from cutwise.recipe import StrPath
from scuc.options import CutKind, Hint, Method, PricingRule, Security, SolveOptions
from scuc.results.result import Result

P = ParamSpec("P")
T = TypeVar("T")


class JobOptions(TypedDict, total=False):
    """Each defaults to the solve option of its name, or else to None."""

    gap: float
    time_limit: float
    workers: int | None
    method: Method | None
    cuts: CutKind
    security: Security
    max_iterations: int | None
    idempotency_key: str | None
    no_model: bool
    trust_predictions: bool
    delta: float
    retain: int
    hints: Iterable[Hint]
    redispatch_minutes: float
    risk_weight: float
    risk_level: float
    pricing: PricingRule | None
    warm_start: Result | Job | StrPath | None


def with_job_options(method: Callable[P, T]) -> Callable[P, T]:
    """Spells out `**options` for `help` and `inspect`, and refuses any other keyword."""
    signature = inspect.signature(method)
    *own, _ = signature.parameters.values()
    shared = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=getattr(SolveOptions, name, None),
            annotation=annotation,
        )
        for name, annotation in JobOptions.__annotations__.items()
    ]
    spelt_out = signature.replace(parameters=[*own, *shared])

    @functools.wraps(method)
    def call(*positional: P.args, **keywords: P.kwargs) -> T:
        for name in keywords:
            if name not in spelt_out.parameters:
                cause = f"got an unexpected keyword argument {name!r}"
                raise TypeError(f"{method.__qualname__}() {cause}")
        return method(*positional, **keywords)

    call.__signature__ = spelt_out  # type: ignore[attr-defined]
    return call
