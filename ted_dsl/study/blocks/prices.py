"""The prices of a boiler and tank."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from ted_dsl.study.plugin_block import PluginBlock


@attrs.frozen(eq=False)
class PriceList(PluginBlock):
    """What the equipment costs, from a cost model."""


def cost_model_of(block: Any, price_lists: Iterable[PriceList]) -> PriceList | None:
    """The one that prices a block; None where its sizes have prices of their own."""
    name = getattr(block, "prices", None)
    return next((prices for prices in price_lists if prices.name == name), None)


def curved_prices(blocks: Iterable[Any], price_lists: Sequence[PriceList]) -> PriceList | None:
    """The first cost model of these blocks that does not claim to be linear."""
    in_use = filter(None, (cost_model_of(block, price_lists) for block in blocks))
    return next((prices for prices in in_use if not getattr(prices.model, "linear", False)), None)
