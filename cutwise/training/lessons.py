"""What a model learns from a day's raw records."""

from collections.abc import Mapping

import numpy as np

from cutwise.training.records import DayRecord
from cutwise.training.settings import TrainSettings
from master_service.learning.features import CutFeatures, proxy_loads
from master_service.learning.labels import binding_labels
from predictor_service.past_day import LabelledCuts, PastDay
from scuc.arrays import Floats
from scuc.learning.hints import Hints
from scuc.learning.layout import Layout
from scuc.model.unit_states import ON
from scuc.options import CutKind

# A schedule further than this from its bound says little about the optimum's costs.
WIDEST_GAP_FOR_COSTS = 0.01


def lesson(
    name: str, records: Mapping[CutKind, DayRecord], layout: Layout, settings: TrainSettings
) -> PastDay:
    hourly = records["hourly"]
    costs: dict[CutKind, Floats] = {}
    if hourly.gap is not None and hourly.gap <= max(settings.gap, WIDEST_GAP_FOR_COSTS):
        costs = {"hourly": hourly.journal.step_costs, "scenario": hourly.scenario_costs}
    cuts = {
        kind: labelled
        for kind, record in records.items()
        if (labelled := _labelled_cuts(record, settings))
    }
    return PastDay(
        name, hourly.demand, costs, cuts, _hints(hourly).translated(hourly.layout, layout)
    )


def proxy_weights(record: DayRecord) -> Floats:
    return np.ones(record.layout.steps) if record.cuts == "hourly" else record.demand.probability


def _labelled_cuts(record: DayRecord, settings: TrainSettings) -> LabelledCuts | None:
    useful = record.labels.get("replay") if settings.labels == "replay" else None
    # Hourly cuts get the cheap label where only the scenario cuts were replayed.
    if settings.labels == "cheap" or (settings.labels == "replay" and record.cuts != settings.cuts):
        useful = binding_labels(record.journal)
    if useful is None or not len(useful):
        return None
    features = CutFeatures(proxy_weights(record), proxy_loads(record.demand, record.cuts))
    rows = [
        features.of(batch.cuts, batch.solution, each.is_integer)
        for each in record.journal.rounds
        for batch in each.batches
    ]
    return LabelledCuts(np.vstack(rows), useful)


def _hints(record: DayRecord) -> Hints:
    journal = record.journal
    assert journal.prices is not None
    prices = journal.prices.take(np.flatnonzero(journal.price_uses))
    relaxations = [solution.point[ON] for solution in journal.last_solutions(False, 1)]
    return Hints(
        prices=prices,
        limits=journal.limits,
        commitments=record.commitment[None].astype(float),
        relaxations=np.array(relaxations).reshape(len(relaxations), *record.commitment.shape),
        trajectories=journal.trajectories,
        splits=journal.splits,
    )
