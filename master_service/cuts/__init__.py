"""Lower bounds on the dispatch cost, made from prices."""
