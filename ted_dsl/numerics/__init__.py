"""Optimisation methods that know nothing of energy, for both the core and the plugins."""
