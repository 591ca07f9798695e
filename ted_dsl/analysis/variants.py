"""A study with one input multiplied by a factor."""

from collections.abc import Collection
from typing import Any

import attrs
import numpy as np

from ted_dsl.study.blocks.plants import Chp, Condensing, Plant
from ted_dsl.study.parameter import Floats, Range
from ted_dsl.study.periods import in_every_period, period_studies
from ted_dsl.study.region import HEAT, POWER, hull
from ted_dsl.study.study import Study


def _scaled(block: Any, key: str, factor: float) -> Any:
    value = getattr(block, key, None)
    return block if value is None else attrs.evolve(block, **{key: factor * value})


def declared_swings(study: Study) -> list[str]:
    """The names of the inputs that blocks offer for the sensitivity, where they are not 0."""
    names = (
        name
        for period in period_studies(study)
        for block in (*period.blocks, period.economics)
        for name, keys in getattr(block, "swings", {}).items()
        if any(np.any(getattr(block, key)) for key in keys)
    )
    return list(dict.fromkeys(names))


@in_every_period
def with_swing(study: Study, name: str, factor: float) -> Study:
    def moved(block: Any) -> Any:
        for key in getattr(block, "swings", {}).get(name, ()):
            block = _scaled(block, key, factor)
        return block

    return attrs.evolve(
        study.with_blocks(map(moved, study.blocks)), economics=moved(study.economics)
    )


@in_every_period
def with_discount_rate(study: Study, factor: float) -> Study:
    return attrs.evolve(study, economics=_scaled(study.economics, "discount_rate", factor))


def _loads(plant: Plant) -> Floats:
    """The fuel at each corner, which tells low load from full load at any mix of heat and power."""
    loads = plant.corners @ [np.mean(plant.fuel_per_heat), np.mean(plant.fuel_per_power)]
    return np.asarray(loads.reshape(-1, loads.shape[-1]).mean(axis=0))


def with_a_minimum(study: Study) -> list[str]:
    """The plants that have a minimum output below their maximum, those of most power first."""
    plants = [plant for plant in study.plants if 0 < _loads(plant).min() < _loads(plant).max()]
    return [plant.name for plant in sorted(plants, key=lambda p: -p.corners[..., POWER].min())]


def _with_minimum(plant: Plant, factor: float) -> Plant:
    """The corners in the lower half of its load move along their lines to the origin."""
    loads = _loads(plant)
    is_low = loads < (loads.min() + loads.max()) / 2
    factors = np.where(is_low, np.minimum(factor, loads.max() / loads), 1.0)
    moved = plant.corners * factors[:, None]
    if moved.ndim > 2:  # a ParameterError is raised where they leave the region with a dent
        heat, power = (np.moveaxis(moved[..., axis], -1, 0) for axis in (HEAT, POWER))
    else:
        corners = hull(moved)
        heat, power = np.resize(corners, (max(len(corners), 2), 2)).T[[HEAT, POWER]]
    if isinstance(plant, Chp):
        return attrs.evolve(plant, corner_heat=heat, corner_power=power, heat=None, power=None)
    if isinstance(plant, Condensing):
        return attrs.evolve(plant, power=Range(power.min(axis=0), power.max(axis=0)))
    return attrs.evolve(plant, heat=Range(heat.min(axis=0), heat.max(axis=0)))


def _without_idle_ramps(plant: Plant, step: float) -> Plant:
    """A ramp that spans the whole range would bind in a wider one, and need the slow engine."""
    spans = np.ptp(plant.corners.reshape(-1, 2), axis=0) * (1 - 1e-12)
    idle: dict[str, Any] = {
        key: None
        for key, axis in (("heat_ramp", HEAT), ("power_ramp", POWER))
        if (rate := getattr(plant, key)) is not None and rate * step >= spans[axis]
    }
    return attrs.evolve(plant, **idle)


@in_every_period
def with_minimums(study: Study, names: Collection[str], factor: float) -> Study:
    return study.with_blocks(
        _with_minimum(_without_idle_ramps(block, study.season.step), factor)
        if block.name in names
        else block
        for block in study.blocks
    )
