"""A rolling horizon: what each plan may know, and how far a finished season missed its rules."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ted_dsl.dispatch.equipment.base import Series
from ted_dsl.dispatch.rules import left_side
from ted_dsl.dispatch.schedule import Key, Schedule
from ted_dsl.dispatch.system import System
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.operation import ERROR_MEMORY
from ted_dsl.study.parameter import Floats


class Horizon:
    """Plans are made every `known` steps, and states are chosen every `commit_every`."""

    def __init__(self, system: System) -> None:
        rules, season = system.study.operation, system.season
        assert rules, "only a study that is run on forecasts has a horizon"
        self.steps, self._margin = season.steps, rules.wind_margin or 0.0
        self.known, self.look_ahead, self.commit_every = rules.in_steps(season.step)
        lead = np.arange(1, min(self.look_ahead, self.steps) + 1)
        self._fading = ERROR_MEMORY ** (season.step * lead)
        self.firm_power: dict[Key, Series] = {
            (each.name, quantity): power
            for each in system.equipment
            for quantity, power in each.firm_power().items()
        }
        self._imports = sum(each.firm_imports() for each in system.equipment)

    @property
    def starts(self) -> range:
        return range(0, self.steps, self.known)

    def carried_out(self, now: int) -> slice:
        return slice(now, min(now + self.known, self.steps))

    def in_sight(self, now: int) -> slice:
        return slice(now, min(now + self.look_ahead, self.steps))

    def wind_seen(self, wind: Floats, forecast: Floats, now: int) -> Floats:
        """In the steps in sight: the true wind, then the forecast plus its fading last error."""
        known, end = self.carried_out(now).stop, self.in_sight(now).stop
        error = wind[..., known - 1 : known] - forecast[..., known - 1 : known]
        ahead = forecast[..., known:end] + self._fading[: end - known] * error
        return np.concatenate([wind[..., now:known], np.maximum(ahead, 0.0)], axis=-1)

    def firm_power_needed(self, power_demand: Floats, forecast: Floats) -> Floats:
        """What the running plants must be able to make in each step that is not yet known."""
        return power_demand - self._imports - np.maximum(forecast - self._margin, 0.0)


def shares_missed(
    system: System, schedule: Schedule, sizes: Floats, is_baseline: bool
) -> dict[str, Floats]:
    """By rule and sample: its worst miss, as a share of its limit or of the size that it names."""
    missed: dict[str, Floats] = {}
    for rule in (*system.rules, *system.ends):
        binds = not is_baseline or system.binds_baseline(rule)
        share = binds * _share_missed(system, schedule, sizes, rule)
        missed[rule.name] = np.maximum(missed.get(rule.name, 0.0), share)
    return missed


def _share_missed(system: System, schedule: Schedule, sizes: Floats, rule: Constraint) -> Any:
    total = left_side(system, schedule, sizes, rule)
    scales: list[Any] = [limit for limit in (rule.lower, rule.upper) if np.isfinite(limit).all()]
    scales += [sizes[size] for term in rule.terms if (size := system.size_of(term)) is not None]
    miss = np.maximum(np.maximum(total - rule.upper, rule.lower - total), 0.0)
    worst = miss[..., rule.first_step :].max(axis=-1, initial=0.0)
    return worst / max(_largest(scales), 1.0)


def _largest(values: Iterable[Series]) -> float:
    return max((float(np.max(np.abs(value))) for value in values), default=0.0)
