"""Scenarios that replace single loads and maximum outputs."""

from dataclasses import replace

import numpy as np

from scuc.arrays import Bools, Floats, Ints, shared_if_equal
from scuc.case import Case, Scenarios
from scuc.formats.replacements import Replacements
from scuc.scenarios import require_one_scenario, stretched
from scuc.validation import validated
from scuc.validation.fields import with_fields
from scuc.validation.wording import listed


def steps_with(case: Case, given: Replacements) -> int:
    """The case's horizon, or the replacements' if it is open."""
    return int(given.step.max()) + 1 if case.open_horizon else case.steps


def with_replacements(case: Case, given: Replacements) -> Case:
    """What a scenario does not replace stays as the case has it."""
    require_one_scenario(case, given.source)
    case = stretched(case, steps_with(case, given))
    warnings = list(given.warnings)
    kept = given.step < case.steps
    if not kept.all():
        warnings.append(f"ignored the values after step {case.steps}, where the horizon ends")
    unit = given.target - len(case.buses.names)

    def replaced(base: Floats, entries: Bools, item: Ints) -> Floats:
        if not entries.any():
            return base
        array = np.repeat(base, len(given.names), axis=0)
        array[given.scenario[entries], item[entries], given.step[entries]] = given.mw[entries]
        return shared_if_equal(array)

    max_mw = replaced(case.profiled.max_mw, kept & (unit >= 0), unit)
    if (lowered := (max_mw < case.profiled.min_mw).any(axis=(0, 2))).any():
        names = listed([case.profiled.names[index] for index in np.flatnonzero(lowered)])
        warnings.append(f"minimum output above the new maximum was lowered to it: {names}")
    arrays = {
        "buses.load_mw": replaced(case.load_mw(0)[None], kept & (unit < 0), given.target),
        "profiled.max_mw": max_mw,
        "profiled.min_mw": shared_if_equal(np.minimum(case.profiled.min_mw, max_mw)),
    }
    scenarios = Scenarios(given.names, given.probability, np.ones((len(given.names), case.steps)))
    added = (f"{given.source}: {warning}" for warning in warnings)
    case = replace(case, scenarios=scenarios, warnings=(*case.warnings, *added))
    return validated(with_fields(case, arrays))
