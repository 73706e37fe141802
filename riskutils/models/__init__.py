"""Risk models: each turns a window of past returns into a distribution of tomorrow's loss."""
