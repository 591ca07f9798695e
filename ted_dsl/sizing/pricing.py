"""What given sizes cost, from a block's cost model or from the prices that its sizes name."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ted_dsl.economics.annuity import annuity
from ted_dsl.plugin import Costs
from ted_dsl.plugin.blame import blaming, fault
from ted_dsl.plugin.checked_calls import costs_from
from ted_dsl.study.blocks.prices import PriceList, cost_model_of, curved_prices
from ted_dsl.study.retrofit import Retrofit
from ted_dsl.study.sizes import Design, each_size
from ted_dsl.study.study import Study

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


def _modelled_costs(prices: PriceList, sizes: Any) -> Costs:
    with blaming(prices):
        costs = costs_from(prices.model, sizes)
    parts = (costs.investment, costs.yearly, costs.details)
    # What is not built costs nothing, whatever fixed costs the model has.
    return Costs(*(part if any(sizes) else dict.fromkeys(part, 0.0) for part in parts))


def _costs_at_unit_prices(block: Any, sizes: Any) -> Costs:
    investment: dict[str, float] = {}
    for key, size, value in each_size(sizes):
        assert size.price, f"{block.name}.{key} has neither a price nor a cost model"
        _add(investment, {size.price.item.key: getattr(block, size.price.key) * value})
    yearly = {f"{item}_om": block.fixed_om * spent for item, spent in investment.items()}
    return Costs(investment, yearly, block.details(sizes))


def _add(total: dict[str, float], part: Mapping[str, float]) -> None:
    for item, amount in part.items():
        total[item] = total.get(item, 0.0) + amount


def _costs_of(study: Study, block: Retrofit, values: Sequence[float]) -> Costs:
    sizes = block.size_class(*values)
    if prices := cost_model_of(block, study.prices):
        return _modelled_costs(prices, sizes)
    return _costs_at_unit_prices(block, sizes)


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


def _is_price_per_unit(study: Study, block: Retrofit) -> bool:
    """Whether some arbitrary sizes cost what one unit of each would add up to."""
    count = len(block.declarations)
    probe = np.resize([37.0, 113.0, 709.0], count)
    points = np.vstack([np.eye(count), probe]).tolist()
    bills = [_costs_of(study, block, point) for point in points]
    money = np.array([[sum(b.investment.values()), sum(b.yearly.values())] for b in bills])
    return bool(np.allclose(probe @ money[:-1], money[-1], rtol=1e-9))


def nonlinear_prices(study: Study) -> PriceList | None:
    """A cost model that is not linear. The claim of the others is tested: proofs rest on it."""
    if curved := curved_prices(study.retrofits, study.prices):
        return curved
    for block in study.retrofits:
        prices = cost_model_of(block, study.prices)
        if prices and not _is_price_per_unit(study, block):
            raise fault(prices, "says that it is linear, but its costs are not a price a unit")
    return None
