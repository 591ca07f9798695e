"""How far the sizes that are chosen with stops fall short of the best on a fine grid.

python -m tests.benchmarks.sizing_grid [COUNT [FIRST_SEED]]
"""

import heapq
import sys
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import attrs
import numpy as np

import ted_dsl
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.plan.optimizer import optimizer_named
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.space import Space
from ted_dsl.solving import solve as solving
from tests.benchmarks import stopping_fleets

KINDS = ("stops", "tiered pay", "sized boiler", "long minimum times")
# By the number of sizes: the points a side of the first grid, and of each finer one round its best.
POINTS_A_SIDE = {1: (257, 17), 3: (25, 7), 4: (13, 5)}
FINER_GRIDS = 3
TRIAL = Purpose.followed_by(1, "Sizing", is_trial=True)


def owner_spec(rng):
    """Three days of two CHP plants that sell their power, and are paid for running low at night."""
    hours = rng.choice([3, 6, 9])
    called = [int(hour < hours) for hour in range(24)]
    prices = (375 + rng.choice([0, 60]) * rng.standard_normal(24)).round().tolist()
    first_tier, pay = rng.uniform(300, 370), rng.uniform(200, 500)
    return f"""
season {{ start = 2022-01-10, length = 3 day, per_year = 50 }}
economics {{ discount_rate = 6 %, lifetime = 20 year }}
fuel coal {{ price = 780 CNY/t }}
demand city {{ heat = by_day({rng.uniform(420, 720, 3).round().tolist()} MW) }}
chp unit0 {{ fuel = coal, {stopping_fleets.LARGE.format(k=1)}
  fuel_per_power = 0.296 t/MWh, fuel_per_heat = 0.046 t/MWh, fuel_no_load = 2 t/h
  start_cost = {rng.choice([100, 300])}e3 CNY, min_up = {rng.choice([8, 24])} h, min_down = 8 h }}
chp unit1 like unit0 {{ fuel_per_power = 0.3 t/MWh }}
constraint heat_security {{ unit0.on + unit1.on >= 1 }}
market spot {{ price = by_hour({prices} CNY/MWh), import_limit = 0, export_limit = 700 MW }}
let called = by_hour({called}) * by_day([{rng.integers(2)}, 1, 1])
peak_regulation deep {{ market = spot, below = [{first_tier:.0f}, {first_tier - 70:.0f}] MW
  pay = [{pay:.0f} CNY/MWh * called, {2.3 * pay:.0f} CNY/MWh * called] }}
prices quote using turnkey {{ boiler_power = 0, storage_power = 0, storage_energy = 0
  fixed_om = 0 }}
ted retrofit {{ boiler_power = 0, storage_power = 0, storage_energy = 0, storage_loss = 0.01 %/h }}
solve {{ samples = 1 }}
"""


def generated(seed):
    """The text of a short study with sizes to choose, and the keys to set in it."""
    rng, kind = np.random.default_rng([seed, 1]), KINDS[seed % len(KINDS)]
    text = owner_spec(rng) if kind == "tiered pay" else stopping_fleets.spec(seed, most_chp=3)
    keys = {
        "season.step": "3 h",
        "quote.boiler_power": f"{rng.uniform(400, 1400):.0f} CNY/kW",
        "quote.storage_power": f"{rng.choice([1, 40, 150])} CNY/kW",
        "quote.storage_energy": f"{rng.uniform(15, 90):.0f} CNY/kWh",
        "quote.fixed_om": "2 %/year",
        "retrofit.boiler_power": f"0 .. {rng.uniform(150, 600):.0f} MW",
        "retrofit.storage_power": f"0 .. {rng.uniform(400, 1200):.0f} MW",
        "retrofit.storage_energy": f"0 .. {rng.uniform(3000, 12000):.0f} MWh",
        "retrofit.cyclic": "true" if rng.random() < 0.2 else "false",
        "solve.objective": '"npv"' if rng.random() < 0.2 else '"profit"',
    }
    if kind == "sized boiler":
        keys |= {"peak.heat": "0 .. 600 MW", "peak.price": f"{rng.uniform(150, 600):.0f} CNY/kW"}
    if kind == "long minimum times":
        keys |= {key: f"{rng.choice([24, 36, 48])} h" for key in ("unit0.min_up", "old.min_down")}
    if rng.random() < 0.25:
        least = 150 if kind == "sized boiler" else 30
        text += f"\nconstraint bank {{ investment <= {least + rng.uniform(0, 150):.0f}e6 CNY }}"
    return text, keys


def load(text, keys):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "study.ted")).write_text(text)
        return ted_dsl.load(path, overrides=keys)


def cheapest_on_grid(space, operating_cost, axes, best):
    """The least total cost with its point, or `best` if that is lower.

    Larger sizes never cost more to operate. So a block of the grid is passed over if the operating
    cost at its top and the annual cost at its bottom add up to more than the best so far.
    """

    def point(indices):
        return np.array([axis[index] for axis, index in zip(axes, indices, strict=True)])

    blocks = [(-np.inf, (0,) * len(axes), tuple(len(axis) - 1 for axis in axes))]
    while blocks and blocks[0][0] < best[0]:
        _, first, last = heapq.heappop(blocks)
        bottom, top = point(first), point(last)
        if space.broken(bottom):
            continue
        operating = operating_cost(tuple(top))
        if not space.broken(top):
            best = min(best, (operating + space.annual_cost(top), tuple(top)))
        if first == last:
            continue
        side = int(np.argmax(space.cost_slope * (top - bottom)))
        middle = (first[side] + last[side]) // 2
        lower_last = (*last[:side], middle, *last[side + 1 :])
        upper_first = (*first[:side], middle + 1, *first[side + 1 :])
        for half in ((first, lower_last), (upper_first, last)):
            heapq.heappush(blocks, (operating + space.annual_cost(point(half[0])), *half))
    return best


def least_total_cost(study):
    """Operating and annual cost at the best sizes on the grids, and the annual cost of the TED."""
    space = Space(study)
    with Simulation(make_plan(study, Options(engine="fast", threads=1))) as simulation:

        @cache
        def operating_cost(point):
            return simulation.run(space.sizes(np.array(point)), purpose=TRIAL).cost

        point = space.lower
        if space.names:
            count, finer_count = POINTS_A_SIDE[len(space.names)]
            # Small sizes get closer points.
            axes = np.outer(space.upper, np.linspace(0, 1, count) ** 1.5)
            best = cheapest_on_grid(space, operating_cost, axes, (np.inf, ()))
            if not best[1]:
                raise ted_dsl.InfeasibleError("no sizes on the grid can be run")
            reach = space.upper / (count - 1)
            for _ in range(FINER_GRIDS):
                steps = np.outer(reach, np.linspace(-1, 1, finer_count))
                axes = np.clip(np.array(best[1])[:, None] + steps, 0, space.upper[:, None])
                best = cheapest_on_grid(space, operating_cost, list(map(np.unique, axes)), best)
                reach = reach * 2 / (finer_count - 1)
            point = np.array(best[1])
        total = simulation.run(space.sizes(point)).cost + space.annual_cost(point)
    is_ted = [name.startswith("retrofit.") for name in space.names]
    return total, space.annual_cost(point * is_ted)


class GridOptimum(NamedTuple):
    """Total costs a year, and the income that pays for the TED."""

    baseline: float
    retrofitted: float
    income: float


def grid_optimum(text, keys):
    no_ted = {f"retrofit.{key}": "0" for key in ("boiler_power", "storage_power", "storage_energy")}
    baseline, _ = least_total_cost(load(text, keys | no_ted))
    retrofitted, ted_cost = least_total_cost(load(text, keys))
    return GridOptimum(baseline, retrofitted, baseline - retrofitted + ted_cost)


def searched(study):
    """The search's own result: no alternative takes its place, and no time goes on bounds."""

    def unassessed(simulation, sizes, baseline, retrofitted):
        return solving.Assessed(baseline, retrofitted)

    with mock.patch.object(solving, "assess", unassessed):
        return solving.solve(study, Options(threads=1))


def shortfall(result, grid):
    """In % of the income. A poor baseline overstates the profit, so it counts as a miss too."""
    space = Space(result.study)

    def total_cost(operation, sizes):
        return operation.operating_cost + space.annual_cost(space.point_of(sizes))

    baseline = total_cost(result.baseline, result.baseline_sizes) - grid.baseline
    retrofitted = total_cost(result.retrofitted, result.sizes) - grid.retrofitted
    # Where no TED pays there is no income, and only a boiler can be missed.
    income = max(grid.income, result.annual_income, 1e-3 * abs(grid.baseline))
    return 100 * (max(baseline, 0) + max(retrofitted, 0)) / income


def with_few_passes(study):
    """As many as a report's alternatives get."""
    ipcg = optimizer_named("ipcg")
    model = attrs.evolve(ipcg.model, passes_with_stops=6 + 7 * len(Space(study).names))
    return attrs.evolve(study, optimizer=attrs.evolve(ipcg, model=model))


def show(title, misses):
    print(f"{title}: profit below the grid's best, in % of the income")
    for kind, each in (misses | {"all": np.concatenate(list(misses.values()))}).items():
        print(
            f"  {kind}, {len(each)} studies: median {np.median(each):.2f}, "
            f"mean {np.mean(each):.2f}, worst {np.max(each):.2f}, "
            f"over 2 %: {np.greater(each, 2).sum()}"
        )


def main(count=104, first_seed=1000):
    usual, few = defaultdict(list), defaultdict(list)
    for seed in range(first_seed, first_seed + count):
        text, keys = generated(seed)
        try:
            grid = grid_optimum(text, keys)
        except ted_dsl.InfeasibleError:
            continue
        study, kind = load(text, keys), KINDS[seed % len(KINDS)]
        usual[kind].append(shortfall(searched(study), grid))
        few[kind].append(shortfall(searched(with_few_passes(study)), grid))
    show("The search", usual)
    show("With few passes", few)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
