"""GARCH(1,1) and GJR models, fitted by maximum likelihood to many windows at once."""
