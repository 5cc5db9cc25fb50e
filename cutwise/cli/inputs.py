"""The case that a command line describes."""

from argparse import Namespace
from typing import Any

from cutwise.case import Case, read
from cutwise.cli.case_arguments import READ_OPTIONS


def given(arguments: Namespace, *options: str) -> dict[str, Any]:
    """Those of the options that the user gave, so that the rest keep the library's defaults."""
    return {name: value for name in options if (value := getattr(arguments, name)) is not None}


def read_base_case(arguments: Namespace) -> Case:
    return read(*arguments.case, **given(arguments, *READ_OPTIONS))


def load_case(arguments: Namespace, hours: float | None) -> Case:
    case = read_base_case(arguments)
    # First, so that a table of load factors need only cover the hours that are kept.
    if hours is not None:
        case = case.with_hours(hours)
    if arguments.load_scale is not None:
        case = case.with_load_scale(arguments.load_scale)
    if arguments.load_factors is not None:
        case = case.with_load_factors(arguments.load_factors)
    if arguments.scenario_table is not None:
        case = case.with_scenario_table(arguments.scenario_table)
    if arguments.initial_state is not None:
        case = case.with_initial_state(arguments.initial_state, after_hours=arguments.after_hours)
    if arguments.scenarios is not None:
        case = case.with_scenarios(arguments.scenarios, **given(arguments, "spread", "seed"))
    return case
