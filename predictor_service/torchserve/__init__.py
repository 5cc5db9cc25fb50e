"""Runs a model's networks on TorchServe."""
