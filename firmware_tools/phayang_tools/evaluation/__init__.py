"""Running recognisers on labelled clips, and scoring what they print."""
