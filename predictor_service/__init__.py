"""The place of learned predictions. It holds no predictor yet. Internal."""
