"""Pay for running low, which makes each tier a state of its market.

With output = export - import, tier k runs from below[k] down to the next threshold:

    pay = sum over the tiers of pay[k] * (below[k] - output, kept between 0 and the tier's width)

Tiers fill in order, so the cost is not convex. In each step the output lies in exactly one band:
above all tiers, in one of them, or below 0. Within a band the pay is linear.
"""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    STATE,
    Equipment,
    Series,
    Unit,
    Variable,
    equation,
    segment,
)
from ted_dsl.study.blocks.market import Market
from ted_dsl.study.blocks.peak_regulation import PeakRegulation
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats

_ABOVE, _IMPORTING = "above", "importing"


class Band(NamedTuple):
    """A range of a market's output, in which the pay an hour is `at_zero - rate * output`."""

    name: str
    least: Floats
    most: Floats
    is_open: Floats  # 1 in the steps in which the output can lie in it
    at_zero: Series
    rate: Series

    def variables(self) -> list[Variable]:
        account = COST + "peak_regulation"
        limits = self.least.clip(max=0), self.most.clip(min=0)
        return [
            Variable(f"{self.name}.on", 0.0, self.is_open, {account: -self.at_zero}, role=STATE),
            Variable(f"{self.name}.output", *limits, {account: self.rate}),
        ]

    def equations(self, market: str) -> Iterator[Constraint]:
        on, output = (Term(market, f"{self.name}.{quantity}") for quantity in ("on", "output"))
        yield equation({output: 1.0, on: -self.least}, 0.0, np.inf)
        yield equation({output: 1.0, on: -self.most}, -np.inf, 0.0)

    def units(self) -> Iterator[Unit]:
        output, state = {f"{self.name}.output": (0, -1)}, f"{self.name}.on"
        if self.name in (_ABOVE, _IMPORTING):
            corners = segment(0, -self.least.clip(max=0))
            yield Unit(corners, output | {"import": (0, 1)}, verb="imported", state=state)
        if self.name != _IMPORTING:
            corners = segment(0, -self.most.clip(min=0))
            corners[:, 0] = segment(0, -self.least.clip(min=0))[:, 1]
            yield Unit(corners, output | {"export": (0, -1)}, verb="exported", state=state)


def bands_of(tiers: PeakRegulation, market: Market) -> list[Band]:
    """Where nothing is paid, the first band is the market's whole range, and the others close."""
    is_paid, floors = tiers.pay.any(axis=0), [*tiers.below[1:], 0.0]

    def band(name: str, least: Series, most: Series, at_zero: Series, rate: Series) -> Band:
        least, most = np.maximum(least, -market.import_limit), np.minimum(most, market.export_limit)
        is_open = np.asarray((least <= most) & (is_paid | (name == _ABOVE)), float)
        return Band(name, least * is_open, most * is_open, is_open, at_zero, rate)

    bands = [band(_ABOVE, np.where(is_paid, tiers.below[0], -np.inf), np.inf, 0.0, 0.0)]
    full: Series = 0.0  # the pay of the tiers above
    for number, (top, floor, pay) in enumerate(zip(tiers.below, floors, tiers.pay, strict=True), 1):
        bands.append(band(f"tier{number}", floor, top, full + pay * top, pay))
        full = full + pay * (top - floor)
    below_zero = band(_IMPORTING, -np.inf, 0.0, full, 0.0)
    return [*bands, below_zero._replace(is_open=below_zero.is_open * (market.import_limit > 0))]


class PeakRegulationEquipment(Equipment[PeakRegulation]):
    """Its bands are its market's variables."""

    account_labels: ClassVar[dict[str, str]] = {COST + "peak_regulation": later("Peak regulation")}

    def units(self) -> list[Unit]:
        return []
