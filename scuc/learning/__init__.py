"""What the master and the predictor must agree on."""
