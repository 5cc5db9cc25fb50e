"""Jobs, the master problem, cuts and the iteration loop. Internal."""
