"""All that is asked of one result, each worked out once and only when it is needed."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ted_dsl.analysis import what_ifs
from ted_dsl.analysis.alternatives import BEST_NPV, FIRST_YEAR_ONLY, OtherDesigns, other_designs
from ted_dsl.analysis.effort import effort_for
from ted_dsl.analysis.replay import Replay, replay_on_forecasts
from ted_dsl.analysis.restrictions import restrictions
from ted_dsl.analysis.sensitivity import Sensitivity, sensitivity
from ted_dsl.analysis.surface import Surface, surface
from ted_dsl.analysis.valuation import Alternative
from ted_dsl.errors import TedError
from ted_dsl.results.result import Result

if TYPE_CHECKING:
    import pandas as pd


class Findings:
    """`other_cases` loads the spec in each scenario that the result is not of."""

    def __init__(self, result: Result, other_cases: what_ifs.Loaders | None = None) -> None:
        self.result, self.other_cases = result, other_cases or {}
        self._are_alternatives_asked_for = False
        self.replay: Replay | None = None  # until `replay_on_forecasts` is called

    @cached_property
    def schedule(self) -> "pd.DataFrame":
        return self.result.schedule()

    @cached_property
    def sensitivity(self) -> Sensitivity | None:
        return sensitivity(self.result)

    @cached_property
    def surface(self) -> Surface | None:
        return surface(self.result)

    @cached_property
    def other_designs(self) -> OtherDesigns:
        return other_designs(self.result)

    @property
    def alternatives(self) -> Mapping[str, Alternative | None]:
        return self.other_designs.alternatives

    @property
    def budget_curve(self) -> Mapping[float, Alternative]:
        return self.other_designs.budget_curve

    def size_alternatives(self) -> OtherDesigns:
        """From now on, the JSON has them."""
        designs = self.other_designs
        self._are_alternatives_asked_for = True
        return designs

    def replay_on_forecasts(self) -> None:
        """From now on, the JSON and the first page have it."""
        self.replay = self._replay

    @cached_property
    def _replay(self) -> Replay | None:
        return replay_on_forecasts(self.result)

    def to_dict(self) -> dict[str, Any]:
        """It never starts the work: each part is None until it has been asked for."""
        return self._alternatives_dict() | {"on_forecasts": self.replay and self.replay._asdict()}

    def _alternatives_dict(self) -> dict[str, Any]:
        if not self._are_alternatives_asked_for:
            return {"alternatives": None, "budget_curve": None}
        found, curve = self.other_designs
        unsized = dict.fromkeys([*restrictions(), BEST_NPV, FIRST_YEAR_ONLY])
        return {
            "alternatives": unsized | {n: x.to_dict() for n, x in found.items() if x},
            "budget_curve": [{"budget": budget} | x.to_dict() for budget, x in curve.items()],
        }

    @property
    def has_what_ifs(self) -> bool:
        result = self.result
        has_cases = bool(self.other_cases or what_ifs.moves_single_plants(result))
        return has_cases and bool(result.sizes and effort_for(result).what_if_samples)

    @cached_property
    def scenarios(self) -> Mapping[str, what_ifs.WhatIf | TedError]:
        return what_ifs.scenarios(self.result, self.other_cases)

    @cached_property
    def lower_minimum(self) -> Mapping[str, what_ifs.WhatIf]:
        return what_ifs.lower_minimum(self.result, self.sensitivity)
