"""How a result was run on forecasts, and what its sizes would earn with perfect foresight."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs

from ted_dsl.dispatch.totals import Operation
from ted_dsl.samples.forecast import Forecaster
from ted_dsl.study.study import Study


class Earnings(NamedTuple):
    annual_income: float
    annual_profit: float


@attrs.frozen
class OnForecasts:
    """The settings of the block `operation` as they were used, and what followed from them.

    Attributes:
        wind_error: The forecast's RMSE, as a share of the farms' greatest output.
        shortfall_price: Of a MWh, where the spec has no price for demand that is not served.
        perfect_foresight: What the same sizes earn if the whole season is known; None if they
            then cannot keep the rules that may be missed on forecasts.
        surplus_mwh: The heat and power a year that could not be shed, before and after.
        missed: Before and after, by rule: its mean miss, as a share of its limit or of its store.
    """

    known_h: float
    look_ahead_h: float
    commit_every_h: float
    wind_error: float
    wind_margin_mw: float
    shortfall_price: float
    perfect_foresight: Earnings | None
    surplus_mwh: Mapping[str, float]
    missed: Mapping[str, Mapping[str, float]]

    def to_dict(self) -> dict[str, Any]:
        fields = attrs.asdict(self, recurse=False)
        return fields | {
            "perfect_foresight": self.perfect_foresight and self.perfect_foresight._asdict()
        }


def on_forecasts_of(
    study: Study, before: Operation, after: Operation, perfect_foresight: Earnings | None
) -> OnForecasts:
    rules, step = study.operation, study.season.step
    assert rules
    spans, forecaster = rules.in_steps(step), Forecaster(study, rules)
    cases = {"baseline": before, "retrofitted": after}
    return OnForecasts(
        known_h=step * spans.known,
        look_ahead_h=step * spans.look_ahead,
        commit_every_h=step * spans.commit_every,
        wind_error=forecaster.rmse / (forecaster.greatest_output or 1.0),
        wind_margin_mw=rules.wind_margin or 0.0,
        shortfall_price=rules.shortfall_price or 0.0,
        perfect_foresight=perfect_foresight,
        surplus_mwh={name: case.surplus_mwh for name, case in cases.items()},
        missed={name: dict(case.missed) for name, case in cases.items()},
    )
