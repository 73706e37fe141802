"""Prices and sensitivities of bonds, yield curves and options."""
