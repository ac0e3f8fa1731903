"""Training the network scorers."""
