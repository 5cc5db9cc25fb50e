"""The DC network as the decomposition sees it."""
