"""The `Storage units` section."""

import math

from scuc.case import StorageUnits
from scuc.formats.ucjl.section import Section

_SIMULTANEOUS = "Allow simultaneous charging and discharging"


def read_storage(storage: Section, buses: Section) -> StorageUnits:
    return StorageUnits(
        names=storage.names,
        bus=storage.buses("Bus", buses),
        min_level_mwh=storage.series("Minimum level (MWh)", 0.0)[None],
        max_level_mwh=storage.series("Maximum level (MWh)")[None],
        initial_level_mwh=storage.numbers("Initial level (MWh)", 0.0)[None],
        final_min_mwh=storage.numbers("Last period minimum level (MWh)", -math.inf)[None],
        final_max_mwh=storage.numbers("Last period maximum level (MWh)", math.inf)[None],
        charge_cost=storage.series("Charge cost ($/MW)")[None],
        discharge_cost=storage.series("Discharge cost ($/MW)")[None],
        charge_efficiency=storage.series("Charge efficiency", 1.0)[None],
        discharge_efficiency=storage.series("Discharge efficiency", 1.0)[None],
        loss_factor=storage.series("Loss factor", 0.0)[None],
        max_charge_mw=storage.series("Maximum charge rate (MW)")[None],
        max_discharge_mw=storage.series("Maximum discharge rate (MW)")[None],
        min_charge_mw=storage.series("Minimum charge rate (MW)", 0.0)[None],
        min_discharge_mw=storage.series("Minimum discharge rate (MW)", 0.0)[None],
        allow_simultaneous=storage.flags(_SIMULTANEOUS, True).astype(bool)[None],
    )
