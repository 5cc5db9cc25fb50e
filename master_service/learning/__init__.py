"""The master's use of predictions, and what it records so that they can be learned."""
