"""Fits a network that tells useful cuts from others, and errs towards keeping them."""

from typing import Any

import numpy as np
import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from predictor_service.examples import Examples
from predictor_service.fitting import CentredInputs, unscaled_output
from predictor_service.in_process import Weights, forward
from predictor_service.networks import Network

TARGET_RECALL = 0.95  # the least share of the training days' useful cuts that is kept

_USEFUL_WEIGHT = 2.0  # of all useful cuts together, against all others
_WIDTHS = (32, 16)
_BATCH = 512
_STEPS = (150, 600)  # the least and the most
_EPOCHS = 40
_ROUNDING = 1e-9  # keeps cuts that tie at the threshold, whichever library runs the network


def fit_classifier(training: Examples, held_out: Examples) -> tuple[Weights, dict[str, Any]]:
    """The threshold is on the logit. A score is None if there is no cut to measure it on."""
    centred = CentredInputs(training.rows, training.rows.std(axis=0))
    network = Network(training.rows.shape[1], _WIDTHS)
    useful = training.targets > 0
    if useful.any() and not useful.all():
        _train(network, centred(training.rows), torch.from_numpy(training.targets))
        weights = centred.folded(network)
        logits = forward(weights, training.rows[useful])
        enough = float(np.quantile(logits, 1 - TARGET_RECALL, method="lower")) - _ROUNDING
        # Where the classes lie well apart, the quantile would drop cuts that are plainly useful.
        threshold = min(enough, 0.0)
    else:  # nothing tells the cuts apart, so all are kept
        for parameter in network.parameters():
            parameter.detach().zero_()
        weights, threshold = centred.folded(network), -1.0
    kept, wanted = forward(weights, held_out.rows) >= threshold, held_out.targets > 0
    return weights, {
        "precision": float(wanted[kept].mean()) if kept.any() else None,
        "recall": float(kept[wanted].mean()) if wanted.any() else None,
        "share_kept": float(kept.mean()),
        "share_useful": float(wanted.mean()),
        "threshold": threshold,
    }


def _train(network: Network, inputs: torch.Tensor, labels: torch.Tensor) -> None:
    # Batches are half useful cuts, so that even rare ones are in each.
    classes = [torch.nonzero(labels == label)[:, 0] for label in (0, 1)]
    steps = int(np.clip(_EPOCHS * len(labels) // _BATCH, *_STEPS))
    optimiser = torch.optim.AdamW(network.parameters(), lr=0.02, weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, steps)
    for _ in range(steps):
        batch = torch.cat([rows[torch.randint(len(rows), (_BATCH // 2,))] for rows in classes])
        loss: Any = binary_cross_entropy_with_logits(
            unscaled_output(network, inputs[batch]),
            labels[batch],
            pos_weight=torch.tensor(_USEFUL_WEIGHT),
        )
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
