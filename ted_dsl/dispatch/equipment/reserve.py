"""A reserve market. Each provider holds r >= 0 in each of its reserves.

sum of r over a reserve's providers <= limit
planned input = input + sum(up) activation * r - sum(down) activation * r
sum(up) r <= planned input <= greatest input - sum(down) r
income = (price + activation * activation_price) * r

`input` is what a provider really draws, and what stands in the balances.
"""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ted_dsl.dispatch.equipment.base import (
    COST,
    GIVEN,
    Accounts,
    Equipment,
    Series,
    Sum,
    Unit,
    Variable,
    equation,
)
from ted_dsl.study.blocks.reserve import Reserve
from ted_dsl.study.constraints import Constraint, Term
from ted_dsl.study.labels import later
from ted_dsl.study.study import Study

_TIE_PENALTY = 0.25  # so that nothing is held where nothing is paid


def _held_by(provider: str) -> str:
    return f"{provider}.held"


def room_for_reserves(
    study: Study, drawn: Term, greatest: Mapping[Term, Series]
) -> list[Constraint]:
    """The limits on a provider that draws this power, and at most the sum of these sizes."""
    footroom: dict[Term, Series] = {drawn: 1.0}
    headroom: dict[Term, Series] = {drawn: -1.0, **greatest}
    reserves = [each for each in study.of_kind(Reserve) if drawn.block in each.providers]
    for reserve in reserves:
        held = Term(reserve.name, _held_by(drawn.block))
        own, other = (footroom, headroom) if reserve.direction == "up" else (headroom, footroom)
        own[held], other[held] = reserve.activation - 1, -reserve.activation
    return [equation(room, 0.0, np.inf) for room in (footroom, headroom) if reserves]


class ReserveEquipment(Equipment[Reserve]):
    account_labels: ClassVar[dict[str, str]] = {
        COST + "reserves": later("Reserves"),
        "held_mwh": later("Reserve held"),
        "activated_mwh": later("Reserve called"),
    }

    @property
    def _bids(self) -> list[str]:
        """A provider that is yet to be built is missing while the baseline is sized."""
        present = {block.name for block in self.study.blocks}
        return [_held_by(name) for name in self.block.providers if name in present]

    def variables(self) -> list[Variable]:
        reserve = self.block
        if not self._bids:
            return [Variable("held", 0.0, 0.0, role=GIVEN)]
        pay = reserve.price + reserve.activation * reserve.activation_price
        accounts: Accounts = {COST + "reserves": -pay, "held_mwh": 1.0}
        accounts["activated_mwh"] = reserve.activation
        return [
            Variable(bid, 0.0, reserve.limit, accounts, tie_penalty=_TIE_PENALTY)
            for bid in self._bids
        ]

    def derived(self) -> dict[str, Sum]:
        return {"held": dict.fromkeys(self._bids, 1.0)} if self._bids else {}

    def equations(self) -> list[Constraint]:
        together = equation({self.term("held"): 1.0}, -np.inf, self.block.limit)
        return [together] if len(self._bids) > 1 else []

    def columns(self) -> dict[str, str]:
        of_each = self._bids if len(self._bids) > 1 else []
        return dict.fromkeys(["held", *of_each], "mw")

    def units(self) -> list[Unit]:
        return []

    def obstacle(self) -> str:
        return f"{self.name} is a reserve market"
