"""What a warm start and a model save, against a cold solve of the same day."""
