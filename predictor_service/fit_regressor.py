"""Fits a network from demand to the cost of a proxy, and finds how far to trust it."""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from predictor_service.examples import Examples
from predictor_service.fitting import CentredInputs, unscaled_output
from predictor_service.in_process import Weights, forward
from predictor_service.networks import Network
from scuc.arrays import Floats

ETA_QUANTILE = 0.01  # the share of held-out costs that may lie below their floors

_WIDTH = 32
_MOST_ROWS = 4000
_ITERATIONS = 300
_SMALL_ERROR = 0.003  # the loss is quadratic in the relative error below this, and linear above
_DECAY = 0.05  # against the loss summed over the rows, so it fades as days are added
_ONE_DOLLAR = 1.0


def fit_regressor(training: Examples, held_out: Examples) -> tuple[Weights, dict[str, Any]]:
    sizes = np.abs(training.targets)
    sizes = sizes[sizes > _ONE_DOLLAR]
    typical = float(np.quantile(sizes, 0.25)) if len(sizes) else _ONE_DOLLAR
    weights = _fitted(training, typical)
    predicted = forward(weights, held_out.rows)
    miss = held_out.targets - predicted
    errors = np.abs(miss) / _size(held_out.targets, typical)
    # True over predicted, in a form that also holds for costs of zero and less.
    ratios = 1 + miss / np.maximum(np.abs(predicted), _ONE_DOLLAR)
    return weights, {
        "mean_error": float(errors.mean()),
        "worst_error": float(errors.max()),
        "eta": min(1.0, float(np.quantile(ratios, ETA_QUANTILE, method="lower"))),
    }


def _size(costs: Floats, typical: float) -> Floats:
    """What an error is relative to. Costs near zero must not outweigh all others."""
    return np.maximum(np.abs(costs), 0.1 * typical)


def _fitted(training: Examples, typical: float) -> Weights:
    # The first input gets the widest range, so it explains what others would explain as well.
    unit = np.ptp(training.rows, axis=0)
    unit[0] /= 8
    centred = CentredInputs(training.rows, unit)
    chosen = torch.randperm(len(training.rows))[:_MOST_ROWS].numpy()
    inputs, costs = centred(training.rows[chosen]), training.targets[chosen]
    targets, size = (torch.from_numpy(a / typical) for a in (costs, _size(costs, typical)))
    network = _spline(inputs, targets, size)
    _refine(network, inputs, targets, size)

    weights = centred.folded(network)
    low, span = training.targets.min(), np.ptp(training.targets) or _ONE_DOLLAR
    for name in ("head.weight", "head.bias", "skip.weight"):
        weights[name] *= typical / span
    weights["head.bias"] -= low / span
    return weights | {"output_low": np.array([low]), "output_span": np.array([span])}


def _spline(inputs: Tensor, targets: Tensor, size: Tensor) -> Network:
    """A linear fit, and kinks along the first input for what it leaves over."""
    network = Network(inputs.shape[1], [_WIDTH]).requires_grad_(False)
    layer: Any = network.hidden[0]
    # Kinks open away from the middle, so that the dear end does not disturb the cheap one.
    levels = torch.linspace(0.02, 0.98, _WIDTH, dtype=torch.float64)
    direction = torch.where(levels < 0.25, -1.0, 1.0)
    layer.weight.zero_()
    layer.weight[:, 0] = direction
    layer.bias.copy_(-direction * torch.quantile(inputs[:, 0], levels))

    design = torch.cat([inputs, network.activations(inputs), torch.ones_like(inputs[:, :1])], 1)
    ridge = torch.full_like(design[0], _DECAY)
    ridge[inputs.shape[1] :] = 1e-3 * _DECAY
    ridge[0] = ridge[-1] = 1e-9
    trust = torch.ones_like(targets)
    for _ in range(20):  # reweighted least squares, on the same loss as in `_refine`
        weighted = design.T * trust / size**2
        fit = torch.linalg.solve(weighted @ design + torch.diag(2 * ridge), weighted @ targets)
        trust = 1 / _smooth_abs((design @ fit - targets) / size)
    network.skip.weight[0] = fit[: inputs.shape[1]]
    network.head.weight[0] = fit[inputs.shape[1] : -1]
    network.head.bias[0] = fit[-1]
    return network.requires_grad_(True)


def _refine(network: Network, inputs: Tensor, targets: Tensor, size: Tensor) -> None:
    layer: Any = network.hidden[0]
    optimiser: Any = torch.optim.LBFGS(
        network.parameters(), max_iter=_ITERATIONS, history_size=20, line_search_fn="strong_wolfe"
    )

    def loss() -> Tensor:
        optimiser.zero_grad()
        errors = (unscaled_output(network, inputs) - targets) / size
        others = layer.weight[:, 1:].square().sum() + network.skip.weight[:, 1:].square().sum()
        penalty = _DECAY * (others + 1e-3 * network.head.weight.square().sum())
        total: Any = (_smooth_abs(errors).sum() + penalty) / len(targets)
        total.backward()
        return total

    optimiser.step(loss)


def _smooth_abs(errors: Tensor) -> Tensor:
    return (errors.square() + _SMALL_ERROR**2).sqrt()
