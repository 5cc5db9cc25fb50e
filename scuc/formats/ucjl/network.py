"""The sections on lines, their outages, and the loads that bid."""

import math

from scuc.case import DcLines, Lines, Outage, PriceSensitiveLoads
from scuc.formats.ucjl.section import Section


def read_price_sensitive(loads: Section, buses: Section) -> PriceSensitiveLoads:
    return PriceSensitiveLoads(
        names=loads.names,
        bus=loads.buses("Bus", buses),
        demand_mw=loads.series("Demand (MW)")[None],
        revenue=loads.series("Revenue ($/MW)")[None],
    )


def read_lines(lines: Section, buses: Section) -> Lines:
    return Lines(
        names=lines.names,
        source=lines.buses("Source bus", buses),
        target=lines.buses("Target bus", buses),
        susceptance=lines.numbers("Susceptance (S)"),
        offset_mw=lines.series("Flow offset (MW)", 0.0)[None],
        normal_limit_mw=lines.series("Normal flow limit (MW)", math.inf)[None],
        emergency_limit_mw=lines.series("Emergency flow limit (MW)", math.inf)[None],
        overflow_penalty=lines.series("Flow limit penalty ($/MW)", 5000.0)[None],
    )


def read_dc_lines(lines: Section, buses: Section) -> DcLines:
    return DcLines(
        names=lines.names,
        source=lines.buses("Source bus", buses),
        target=lines.buses("Target bus", buses),
        min_mw=lines.series("Minimum flow (MW)")[None],
        max_mw=lines.series("Maximum flow (MW)")[None],
    )


def read_outages(outages: Section, lines: Section, thermal: Section) -> tuple[Outage, ...]:
    return tuple(
        Outage(name, tuple(sorted(lost_lines)), tuple(sorted(generators | units)))
        for name, lost_lines, generators, units in zip(
            outages.names,
            outages.references("Affected lines", lines, "line"),
            outages.references("Affected generators", thermal, "thermal unit"),
            outages.references("Affected units", thermal, "thermal unit"),
            strict=True,
        )
    )
