"""What given sizes cost, from each TED's cost model and the price of each other block."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from ted_dsl.economics.annuity import annuity
from ted_dsl.plugin import Costs
from ted_dsl.plugin.blame import blaming, fault
from ted_dsl.plugin.checked_calls import costs_from
from ted_dsl.study.blocks.ted import Sizes, Ted
from ted_dsl.study.sizes import Design
from ted_dsl.study.study import PluginBlock, Study

CAPITAL = "capital"


@attrs.frozen
class Bill:
    """The costs of all that is built, by item."""

    investment_items: Mapping[str, float]
    yearly_items: Mapping[str, float]  # running costs, without the capital
    annuity: float
    details: Mapping[str, Mapping[str, float]]  # by block, such as tank_volume_m3

    @property
    def investment(self) -> float:
        return math.fsum(self.investment_items.values())

    @property
    def yearly_costs(self) -> float:
        return math.fsum(self.yearly_items.values())

    @property
    def annual_cost(self) -> float:
        return self.annuity * self.investment + self.yearly_costs

    @property
    def annual_cost_items(self) -> dict[str, float]:
        """The annuity on the investment, then the running costs."""
        items = Counter({CAPITAL: self.annuity * self.investment})
        items.update(self.yearly_items)
        return dict(items)


def prices_of(study: Study, ted: Ted) -> PluginBlock:
    return next(block for block in study.prices if block.name == ted.prices)


def _costs(block: PluginBlock, sizes: Sizes) -> Costs:
    with blaming(block):
        costs = costs_from(block.model, sizes)
    parts = (costs.investment, costs.yearly, costs.details)
    # What is not built costs nothing, whatever fixed costs the model has.
    return Costs(*(part if any(sizes) else dict.fromkeys(part, 0.0) for part in parts))


def _add(total: dict[str, float], part: Mapping[str, float]) -> None:
    for item, amount in part.items():
        total[item] = total.get(item, 0.0) + amount


def _costs_of(study: Study, block: Any, sizes: Any) -> Costs:
    if isinstance(block, Ted):
        return _costs(prices_of(study, block), Sizes(*sizes))
    spent = block.price * sizes[0]
    return Costs({block.cost_item: spent}, {f"{block.cost_item}_om": block.fixed_om * spent})


def price(study: Study, sizes: Design, baseline: Design | None = None) -> Bill:
    """The bill for these sizes, less that for the boilers which the baseline would build."""
    investment: dict[str, float] = {}
    yearly: dict[str, float] = {}
    details = {}
    for block in study.retrofits:
        costs = _costs_of(study, block, sizes[block.name])
        _add(investment, costs.investment)
        _add(yearly, costs.yearly)
        details[block.name] = costs.details
        if baseline and block.name in baseline:
            costs = _costs_of(study, block, baseline[block.name])
            for total, part in ((investment, costs.investment), (yearly, costs.yearly)):
                _add(total, {f"{item}_avoided": 0.0 - amount for item, amount in part.items()})
    return Bill(investment, yearly, annuity(study.economics) if study.economics else 0.0, details)


def nonlinear_prices(study: Study) -> PluginBlock | None:
    """A cost model that is not linear. The claim of the others is tested: proofs rest on it."""
    for ted in (each for each in study.teds if each.is_new):
        block = prices_of(study, ted)
        if not getattr(block.model, "linear", False):
            return block
        probe = np.array([37.0, 113.0, 709.0])
        bills = [_costs(block, Sizes(*sizes)) for sizes in np.vstack([np.eye(3), probe]).tolist()]
        money = np.array([[sum(b.investment.values()), sum(b.yearly.values())] for b in bills])
        if not np.allclose(probe @ money[:3], money[3], rtol=1e-9):
            raise fault(block, "says that it is linear, but its costs are not a price a unit")
    return None
