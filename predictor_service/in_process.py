"""The networks' forward pass in NumPy, as importing torch takes longer than many solves."""

from collections.abc import Mapping

import numpy as np

from scuc.arrays import Floats

Weights = dict[str, Floats]  # one network's state dict

_REACH = 0.25  # as networks.REACH, which cannot be imported without torch


class InProcessNetworks:
    def __init__(self, weights: Mapping[str, Weights]) -> None:
        self._weights = weights

    def run(self, network: str, rows: Floats) -> Floats:
        return forward(self._weights[network], rows)


def forward(weights: Weights, rows: Floats) -> Floats:
    with np.errstate(all="ignore"):  # callers deal with NaN
        scaled = (rows - weights["input_low"]) / weights["input_span"]
        values = scaled.clip(-_REACH, 1 + _REACH)
        for layer in hidden_layers(weights):
            values = np.maximum(values @ weights[f"{layer}.weight"].T + weights[f"{layer}.bias"], 0)
        output = values @ weights["head.weight"][0] + weights["head.bias"]
        output += scaled @ weights["skip.weight"][0]
        return weights["output_low"] + weights["output_span"] * output


def hidden_layers(weights: Weights) -> list[str]:
    layers: list[str] = []
    while f"hidden.{len(layers)}.bias" in weights:
        layers.append(f"hidden.{len(layers)}")
    return layers
