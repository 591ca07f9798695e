"""Choosing the sizes: their ranges and prices, and the problem that optimizers see."""
