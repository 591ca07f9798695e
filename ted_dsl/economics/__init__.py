"""Annuity, income and cash flow, as pure functions."""
