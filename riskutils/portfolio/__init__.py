"""Covariance, weights, risk contributions, factors and rebalancing."""
