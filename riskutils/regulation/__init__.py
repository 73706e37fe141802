"""Capital and margin rules."""
