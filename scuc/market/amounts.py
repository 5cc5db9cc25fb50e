"""A dispatch as dense arrays."""

import numpy as np

from scuc.arrays import Floats
from scuc.case import Case
from scuc.dispatch import Kind, ScenarioDispatch, item_names


def dense(case: Case, dispatch: ScenarioDispatch, kind: Kind) -> Floats:
    """(items, T), or (R, G, T) for reserve."""
    items, products = len(item_names(case)[kind]), len(case.reserves.names)
    if kind is Kind.RESERVE:
        held = dispatch.amounts[kind].to_dense(products * items, case.steps)
        return held.reshape(products, items, case.steps)
    return dispatch.amounts[kind].to_dense(items, case.steps)


def net_injection_mw(case: Case, scenario: int, dispatch: ScenarioDispatch) -> Floats:
    """(B, T) what each bus sends into its lines."""
    injection = dense(case, dispatch, Kind.SHED) - dense(case, dispatch, Kind.SURPLUS)
    for kind, bus, sign in (
        (Kind.OUTPUT, np.r_[case.units.bus, case.profiled.bus], 1),
        (Kind.DEMAND, case.price_sensitive.bus, -1),
        (Kind.DISCHARGE, case.storage.bus, 1),
        (Kind.CHARGE, case.storage.bus, -1),
        (Kind.DC_FLOW, case.dc_lines.target, 1),
        (Kind.DC_FLOW, case.dc_lines.source, -1),
    ):
        np.add.at(injection, bus, sign * dense(case, dispatch, kind))
    return injection - case.load_mw(scenario)
