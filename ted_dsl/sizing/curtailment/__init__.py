"""Keeping a limit on the curtailment rate, by a price on curtailment."""
