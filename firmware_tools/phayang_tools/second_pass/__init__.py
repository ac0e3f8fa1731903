"""Training the second pass: its models from aligned speech, and its weights on held-out speakers."""
