"""Training the Gaussian-mixture scorer."""
