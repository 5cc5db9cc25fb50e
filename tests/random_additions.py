"""Storage and generator outages, to add to a case from `tests.random_cases`."""

import numpy as np

from scuc.case import Outage, StorageUnits


def random_storage(draw) -> StorageUnits:
    """One or two units. Some have bounds that their rates cannot reach."""
    rng, count = draw.rng, int(draw.rng.integers(1, 3))

    def share(low, high, probability, otherwise):
        values = draw.series(100 * low, 100 * high, count) / 100
        return np.where(draw.chance(probability, (count, 1)), values, otherwise)

    most = draw.series(15, 80, count)
    least = most * share(0, 0.6, 0.5, 0)
    low, high = least[..., -1], most[..., -1]
    final_min = low + rng.uniform(0, 1, count) * (high - low)
    final_max = final_min + rng.choice([0, 0.3], count) * (high - final_min)
    fill = rng.choice([0, 0.3, 0.6, 1, 1.4], (draw.scenario_axis(), count))
    slow = np.where(draw.chance(0.2, (count, 1)), 0.1, 1)
    no_minimum = np.zeros((1, count, draw.steps))
    return StorageUnits(
        names=tuple(f"e{number + 1}" for number in range(count)),
        bus=rng.integers(draw.layout.buses, size=count),
        min_level_mwh=least,
        max_level_mwh=most,
        initial_level_mwh=(fill * most[0, :, 0]).round(1),
        final_min_mwh=np.where(draw.chance(0.5, count), final_min, -np.inf),
        final_max_mwh=np.where(draw.chance(0.3, count), final_max, np.inf),
        charge_cost=draw.series(-1, 4, count) * draw.chance(0.7),
        discharge_cost=draw.series(0, 4, count) * draw.chance(0.7),
        charge_efficiency=share(0.7, 1, 0.7, 1),
        discharge_efficiency=share(0.7, 1, 0.7, 1),
        loss_factor=share(0, 0.15, 0.5, 0),
        max_charge_mw=slow * draw.series(4, 35, count),
        max_discharge_mw=slow * draw.series(4, 35, count),
        min_charge_mw=no_minimum,
        min_discharge_mw=no_minimum,
        allow_simultaneous=no_minimum == 0,
    )


def random_unit_outages(draw) -> tuple[Outage, ...]:
    """Of one unit, and at times of two, or of a unit with lines that split nothing."""
    rng, of_lines = draw.rng, draw.layout.outages
    units = rng.permutation(draw.unit_count).tolist()
    lost = [((), (unit,)) for unit in units[: rng.integers(1, 3)]]
    if draw.chance(0.2):
        lost.append(((), tuple(sorted(units[-2:]))))
    if of_lines and draw.chance(0.7):
        lost.append((of_lines[rng.integers(len(of_lines))].lines, (units[-1],)))
    return tuple(Outage(f"trip{number}", *each) for number, each in enumerate(lost, 1))
