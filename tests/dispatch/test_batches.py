"""A batch of samples on the fast engine, beside the same samples one by one."""

import numpy as np
import pytest

import ted_dsl
from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.blocks.ted import Sizes
from tests.small_specs import FUXIN, write

# 125 steps, which is no whole number of days or of the kernels' blocks.
SHORT = {"season.length": "125 h", "winter_by_day": "0.6", "winter_by_week": "0.6"}
SHORT |= {"solve.seed": 2}
DAYLIGHT = [0] * 8 + [90] * 8 + [0] * 8
EVERYDAY = f"""
solar roofs {{ power = by_hour({DAYLIGHT} MW) }}
wind coast like farms {{ turbines = 100 }}
market grid {{
  price = 100 CNY/MWh + 3 * by_hour({DAYLIGHT} CNY/MWh), import_limit = 50 MW, export_limit = 50 MW
}}
"""
# So many plants that the lines of a step need several words of marks.
MANY_PLANTS = "".join(
    f"chp small{n} {{ fuel = coal, corner_heat = [0, {4 + n / 9}, 12, 0] MW,"
    f" corner_power = [4, 3, {7 + n / 7}, 11] MW, fuel_per_power = {0.3 + n / 300} t/MWh,"
    f" fuel_per_heat = {0.06 - n / 900} t/MWh }}\n"
    for n in range(12)
)
TANK = {"retrofit.storage_cost": "2 CNY/MWh", "retrofit.start_level": "40 %"}
DESIGN = {"retrofit": Sizes(70.0, 400.0, 1600.0)}


def simulation_of(folder, extra, changes, engine="auto"):
    spec = write(folder, f'include "{FUXIN.as_posix()}"\n{extra}')
    study = ted_dsl.load(spec, overrides=SHORT | changes | {"solve.samples": 5})
    return Simulation(make_plan(study, Options(engine=engine, threads=1)))


@pytest.mark.parametrize("sizes", [None, DESIGN], ids=["baseline", "retrofit"])
@pytest.mark.parametrize(
    ("extra", "changes"),
    [("", {}), (EVERYDAY, {}), (MANY_PLANTS, {}), ("", TANK)],
    ids=["plain", "everyday", "many plants", "tank"],
)
def test_a_batch_gives_what_its_samples_give_alone_and_on_highs(tmp_path, extra, changes, sizes):
    with simulation_of(tmp_path, extra, changes) as simulation:
        assert simulation.plan.dispatch.batch_size >= 5
        together = simulation.run(sizes, totals=True)
        alone = Outcome.join([simulation.run(sizes, (n,), totals=True) for n in range(5)])
    assert together.costs == pytest.approx(alone.costs, rel=1e-12)
    assert together.slopes == pytest.approx(alone.slopes, rel=1e-12)
    assert together.curtailed == pytest.approx(alone.curtailed, abs=1e-6)
    assert together.totals_sum == pytest.approx(alone.totals_sum, rel=1e-12)
    with simulation_of(tmp_path, extra, changes, "lp") as simulation:
        assert together.costs == pytest.approx(simulation.run(sizes).costs, rel=1e-7)


def test_the_error_names_the_sample_of_a_batch_that_cannot_run(tmp_path):
    with simulation_of(tmp_path, "", {}) as simulation:
        peaks = [simulation.dispatcher.sampler(n).heat.max() for n in range(5)]
    worst, (second, first) = int(np.argmax(peaks)), sorted(peaks)[-2:]
    assert worst > 0
    # The plants can make 1,470 MW of heat.
    changes = {"peak_heat": f"{1250 * 1470 / ((first + second) / 2)} MW"}
    with (
        simulation_of(tmp_path, EVERYDAY, changes) as simulation,
        pytest.raises(ted_dsl.InfeasibleError, match=f"in sample {worst}: the heat network"),
    ):
        simulation.run(None)
