"""The few lines that `cutwise solve` prints about its result."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from cutwise.cli.market_summary import describe_market, describe_pricing
from cutwise.cli.violations import (
    describe_declined,
    describe_violations,
    verdict_without_violations,
)
from cutwise.cli.wording import amount, counted, money, percent, worst
from scuc.results.files.layout import REPORT
from scuc.results.result import ENDED_EARLY, Result

_MEANINGS = {
    "optimal": "proven within the target gap of {target}",
    "time_limit": "time ran out before the target gap of {target} was proven",
    "iteration_limit": "the iterations ended before the target gap of {target} was proven",
    "cancelled": "this is the best schedule found before the interrupt",
    "estimated": "within the target gap of {target} only if the model's floors are right",
    "failed": "a failure ended the solve before the target gap of {target} was proven",
}


def meaning_of_status(result: Result) -> str:
    has_failed = any(warning.startswith(ENDED_EARLY) for warning in result.warnings)
    meaning = _MEANINGS["failed" if has_failed and result.status != "optimal" else result.status]
    return meaning.format(target=percent(result.options["gap"]))


def summary(result: Result, saved_in: str | None) -> Iterator[str]:
    scenarios = len(result.scenario_costs)
    expected = f", expected over {scenarios:,} scenarios" if scenarios > 1 else ""
    yield f"Status       {result.status} ({meaning_of_status(result)})"
    if risk := result.risk:
        yield f"Objective    {money(result.objective)}, {blend(risk)}"
        yield f"Mean cost    {money(risk['mean'])}{expected}"
        yield f"CVaR         {money(risk['cvar'])}, the mean of the {worst(risk['level'])}"
    else:
        yield f"Cost         {money(result.objective)}{expected}"
    yield f"Lower bound  {'none yet' if result.lower_bound is None else money(result.lower_bound)}"
    yield f"Proven gap   {'none yet' if result.gap is None else percent(result.gap)}"
    if result.estimated_bound is not None:
        yield f"Estimate     {money(result.estimated_bound)} as a lower bound, not proven"
    if result.chord_error:
        yield f"Chord error  {chords(result)}"
    if result.start or result.tables.step_minutes != 60:
        yield f"Horizon      {horizon(result)}"
    yield from describe_market(result)
    yield from describe_pricing(result)
    if model := result.options.get("model_id"):
        yield f"Model        {model}, method {result.options['method']}"
    if earlier := result.options.get("warm_start"):
        yield f"Warm start   from {earlier}"
    yield f"Time         {result.seconds:,.1f} s, {counted(result.iterations, 'iteration')}"
    if saved_in:
        yield f"Saved in     {saved_in}"
        yield f"Report       {Path(saved_in, REPORT)}"
    yield ""
    yield from describe_violations(result) or [f"{verdict_without_violations(result)}."]
    yield from describe_declined(result)


def blend(risk: Mapping[str, float]) -> str:
    return f"{1 - risk['weight']:g} x the mean cost + {risk['weight']:g} x the CVaR"


def horizon(result: Result) -> str:
    steps = f"{counted(result.tables.steps, 'step')} of {result.tables.step_minutes} minutes"
    return f"{steps} from {result.start.replace('T', ' ')}" if result.start else steps


def chords(result: Result) -> str:
    error = f"${amount(result.chord_error)}"
    return f"at most {error} an hour above a unit's polynomial cost (--segments)"
