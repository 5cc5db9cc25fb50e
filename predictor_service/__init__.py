"""Learned predictions. It answers its contract, and holds no model yet. Internal."""
