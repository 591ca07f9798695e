"""Spreading an investment over its years of service."""

import math

from ted_dsl.study.economics import Economics


def capital_recovery_factor(rate: float, years: float) -> float:
    """The equal yearly payment that repays a loan of 1 with its interest."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years


def annuity(economics: Economics) -> float:
    """The yearly cost of investing 1: own funds without interest, the rest as a loan."""
    loan = capital_recovery_factor(economics.discount_rate, economics.lifetime)
    return economics.equity_share / economics.lifetime + (1 - economics.equity_share) * loan
