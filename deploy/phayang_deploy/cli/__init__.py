"""One file a verb. The options are make's variables, which docs/deploy.md describes."""
