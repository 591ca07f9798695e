"""Economies of scale give the profit several peaks."""

from itertools import product

import numpy as np
import pytest

import ted_dsl
from ted_dsl.plugin import Sizes
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.problem import SizingProblem
from ted_dsl.sizing.space import Space
from ted_dsl_costs.power_law import PowerLaw
from tests.small_specs import FUXIN, write

# A boiler and a tank compete for the same wind, and each is cheap only when it is large.
SCALE = """
prices scale using power_law {
  boiler_power = 2.2e6 CNY/MW, storage_power = 1e5 CNY/MW, storage_energy = 6e4 CNY/MWh
  reference_power = 100 MW, reference_energy = 1000 MWh, exponent = 0.5
  fixed_cost = 1e7 CNY, fixed_om = 2 %/year
}
"""


def load(folder, extra="", fuxin=FUXIN, **keys):
    overrides = {"retrofit.prices": "scale", "solve.samples": "1"}
    overrides |= {key.replace("__", "."): value for key, value in keys.items()}
    return ted_dsl.load(
        write(folder, f'include "{fuxin.as_posix()}"{SCALE}{extra}'), overrides=overrides
    )


def test_each_size_costs_its_power_and_the_fixed_cost_comes_with_any():
    unit_prices = {"boiler_power": 10.0, "storage_power": 2.0, "storage_energy": 1.0}
    model = PowerLaw(
        **unit_prices,
        reference_power=100.0,
        reference_energy=50.0,
        exponent=0.5,
        fixed_cost=7.0,
        fixed_om=0.1,
    )
    costs = model.costs(Sizes(400.0, 100.0, 450.0))
    assert list(costs.investment.values()) == pytest.approx([2000, 200, 150, 7])
    assert costs.yearly == pytest.approx({"fixed_om": 235.7})
    assert not any(model.costs(Sizes(0.0, 0.0, 0.0)).investment.values())


def test_exact_declines_and_ipcg_is_chosen(tmp_path):
    study = load(tmp_path)
    assert ted_dsl.check(study).optimizer == "ipcg"
    with pytest.raises(ted_dsl.TedError, match=r"(?s)exact needs linear.*power_law.*use ipcg"):
        ted_dsl.solve(study, optimizer="exact")


def profits_on_grid(study, count):
    space = Space(study)
    axes = np.linspace(space.lower, space.upper, count).T
    with Simulation(make_plan(study, Options())) as simulation:
        problem, points = SizingProblem(space, simulation), np.array(list(product(*axes)))
        profits = np.where(problem.feasible(points), problem.profit(points), -np.inf)
    return profits.reshape([count] * len(axes))


def test_ipcg_finds_the_higher_of_two_peaks_from_a_start_where_cg_does_not(tmp_path):
    keys = {"retrofit__storage_power": "400 MW", "scale__boiler_power": "1.8e6 CNY/MW"}
    grid = profits_on_grid(load(tmp_path, **keys), 41)
    best, tank_alone = grid.max(), grid[0].max()
    assert grid[1].max() < tank_alone < 0.9 * best
    fuxin = FUXIN.read_text().replace('include "', f'include "{FUXIN.parent.as_posix()}/')
    from_the_tank = "solve using ipcg { starts = [[0 MW, 4000 MWh]]"
    (tmp_path / "fuxin.ted").write_text(fuxin.replace("solve {", from_the_tank))
    study = load(tmp_path, fuxin=tmp_path / "fuxin.ted", **keys)
    cg, ipcg = (ted_dsl.solve(study, optimizer=name).annual_profit for name in ("cg", "ipcg"))
    assert ipcg >= 0.995 * best
    assert cg == pytest.approx(tank_alone, rel=0.01)


@pytest.mark.parametrize(
    "rule",
    [
        "",
        pytest.param("investment <= 1.5e8 CNY", marks=pytest.mark.long),
        pytest.param("curtailment_rate <= 12 %", marks=pytest.mark.long),
    ],
)
def test_ipcg_beats_a_grid_over_three_sizes(tmp_path, rule):
    study = load(tmp_path, f"constraint c {{ {rule} }}", scale__boiler_power="3e6 CNY/MW")
    best = profits_on_grid(study, 9).max()
    assert ted_dsl.solve(study).annual_profit >= best - 5e-3 * abs(best)
