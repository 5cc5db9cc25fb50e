"""What the fits of regressors and classifiers share."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from predictor_service.in_process import Weights
from predictor_service.networks import Network
from scuc.arrays import Floats

_ROUNDING = 1e-9


@contextmanager
def repeatable(seed: int) -> Iterator[None]:
    """One thread and a seeded generator, both restored afterwards."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with torch.random.fork_rng(devices=[]), torch.enable_grad():
            torch.default_generator.manual_seed(seed % 2**64)
            yield
    finally:
        torch.set_num_threads(threads)


class CentredInputs:
    """Optimisers do better on centred inputs than on the min-max scaled ones of a stored network.

    So a network is fitted on `(rows - mean) / unit`, and the difference is folded into its weights.
    """

    def __init__(self, rows: Floats, unit: Floats) -> None:
        self._low, self._mean, span = rows.min(axis=0), rows.mean(axis=0), np.ptp(rows, axis=0)
        varies = span > _ROUNDING * np.maximum(np.abs(self._mean), 1)
        self._span = np.where(varies, span, 1)
        # An input that never varied gets no weight: nothing is known of its effect.
        self._gain = np.divide(1, unit, out=np.zeros_like(unit), where=varies)

    def __call__(self, rows: Floats) -> Tensor:
        return torch.from_numpy((rows - self._mean) * self._gain)

    def folded(self, network: Network) -> Weights:
        weights = {name: tensor.numpy().copy() for name, tensor in network.state_dict().items()}
        for layer, bias in (("hidden.0", "hidden.0.bias"), ("skip", "head.bias")):
            weights[bias] += weights[f"{layer}.weight"] @ ((self._low - self._mean) * self._gain)
            weights[f"{layer}.weight"] *= self._span * self._gain
        return weights | {"input_low": self._low, "input_span": self._span}


def unscaled_output(network: Network, inputs: Tensor) -> Tensor:
    return (network.head(network.activations(inputs)) + network.skip(inputs))[:, 0]
