"""Spreading an investment over its years of service."""

import math

from ted_dsl.study.economics import Economics


def capital_recovery_factor(rate: float, years: float) -> float:
    """The equal yearly payment that repays a loan of 1 with its interest."""
    return rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years


def part_of_year(year: int, term: float) -> float:
    """How much of this year, counted from 1, lies within a term."""
    return min(max(term - year + 1, 0.0), 1.0)


def annuity_share(year: int, term: float, rate: float) -> float:
    """A last part of a year is weighted so that the years add up to the annuity formula."""
    part = part_of_year(year, term)
    return part if part in (0, 1) else (1 + rate) / capital_recovery_factor(rate, part)


def annuity(economics: Economics) -> float:
    """The yearly cost of investing 1: own funds without interest, the rest as a loan."""
    loan = capital_recovery_factor(economics.discount_rate, economics.lifetime)
    return economics.equity_share / economics.lifetime + (1 - economics.equity_share) * loan
