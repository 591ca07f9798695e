"""What the control room knows when it plans, and how often it plans again."""

import math
from typing import ClassVar, NamedTuple

import attrs

from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats, ParameterError, parameter, series

ERROR_MEMORY = 0.9  # the correlation of a forecast's errors from one hour to the next; assumed


class Spans(NamedTuple):
    """The times of operation, in whole steps."""

    known: int
    look_ahead: int
    commit_every: int


@attrs.frozen(eq=False)
class OperatingRules:
    """Operation on forecasts, on a rolling horizon. Without it, dispatch has perfect foresight."""

    name: ClassVar[str] = "operation"
    uncertain_inputs: ClassVar[dict[str, str]] = {"wind_forecast": later("wind forecast")}

    known: float = parameter(
        "h", default=4.0, above=0, help="How long the wind is known; the plan is remade this often."
    )
    look_ahead: float = parameter(
        "h", default=48.0, above=0, help="How far forecasts, demand and prices reach."
    )
    wind_error: float = parameter(
        "fraction",
        default=0.12,
        minimum=0,
        maximum=1,
        usual=(0, 0.4),
        help="RMSE of the drawn forecast, as a share of the farms' greatest output.",
    )
    wind_forecast: Floats | None = series(
        "MW", default=None, minimum=0, help="Of all farms together, in place of a drawn forecast."
    )
    commit_every: float = parameter(
        "h", default=24.0, above=0, help="Stops and modes are fixed for this long."
    )
    wind_margin: float | None = parameter(
        "MW",
        default=None,
        minimum=0,
        help="Running plants must allow for this much less wind; by default twice the RMSE.",
    )
    # These are filled in for a solve.
    shortfall_price: float | None = attrs.field(default=None, kw_only=True)
    wind_price: float = attrs.field(default=0.0, kw_only=True)  # that of a limit on curtailment

    def __attrs_post_init__(self) -> None:
        for key in ("known", "commit_every"):
            if self.look_ahead < (hours := getattr(self, key)) * (1 - 1e-9):
                message = f"look_ahead is {self.look_ahead:g} h, and so shorter than {key}"
                hint = f"that is {hours:g} h; lengthen look_ahead, or shorten {key}"
                raise ParameterError("look_ahead", message, hint)

    def in_steps(self, step: float) -> Spans:
        known, look_ahead, commit_every = (
            max(math.ceil(hours / step - 1e-9), 1)
            for hours in (self.known, self.look_ahead, self.commit_every)
        )
        commit_every = known * math.ceil(commit_every / known)
        return Spans(known, max(look_ahead, commit_every), commit_every)
