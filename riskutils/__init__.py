"""Market-risk models, backtests and the book built on them."""
