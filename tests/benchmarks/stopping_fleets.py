"""How far the fast engine's search lies above the MILP's proved optimum, on generated fleets.

python -m tests.benchmarks.stopping_fleets [COUNT]
"""

import sys
import tempfile
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np

import ted_dsl
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.purpose import Purpose
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.space import Space
from ted_dsl.solving.solve import configure

LARGE = "corner_heat = [0, 180, 420, 0] MW * {k}, corner_power = [175, 148, 285, 350] MW * {k}"
BACK_PRESSURE = "corner_heat = [120, 300] MW * {k}, corner_power = [60, 160] MW * {k}"
CUT_OFF = "corner_heat = [260, 520, 540, 300] MW * {k}, corner_power = [95, 230, 255, 130] MW * {k}"


def spec(seed, most_chp=4):
    """Three days of three to five plants that stop, with a TED; some have a mode or a market."""
    rng = np.random.default_rng(seed)

    def stops(size):
        up, down = rng.choice([1, 4, 8, 12, 24], 2)
        cost = size * rng.choice([100, 500, 1200])
        return f"start_cost = {cost:.0f} CNY, min_up = {up} h, min_down = {down} h"

    scales = rng.uniform(0.4, 1.1, rng.integers(2, most_chp + 1)).round(2)
    heat, power, blocks = 330 * scales.sum(), 330 * scales.sum() + 300, []
    for number, k in enumerate(scales):
        region = (BACK_PRESSURE if number and rng.random() < 0.25 else LARGE).format(k=k)
        blocks.append(
            f"chp unit{number} {{ fuel = coal, {region}, {stops(350 * k)}\n"
            f"  fuel_per_power = {rng.uniform(0.28, 0.34):.3f} t/MWh, fuel_per_heat = 0.05 t/MWh\n"
            f"  fuel_no_load = {rng.uniform(0, 4) * k:.1f} t/h }}"
        )
    if rng.random() < 0.3:
        region = CUT_OFF.format(k=scales[0])
        blocks.append(f"mode cutoff {{ plant = unit0, {region}, fuel_per_heat = 0.06 t/MWh }}")
    if rng.random() < 0.3:
        prices = (300 + 150 * rng.standard_normal(24)).round().tolist()
        blocks.append(
            f"market spot {{ price = by_hour({prices} CNY/MWh), import_fee = 50 CNY/MWh\n"
            "  import_limit = 100 MW, export_limit = 100 MW }"
        )
    flow = rng.uniform(0.2, 0.8) * heat
    day = (0.8 - 0.15 * np.cos((np.arange(24) - 3) * np.pi / 12)).round(3).tolist()
    return f"""
season {{ start = 2022-01-10, length = 3 day, per_year = 50 }}
economics {{ discount_rate = 6 %, lifetime = 20 year }}
fuel coal {{ price = 750 CNY/t }}
demand city {{ power = {power:.0f} MW * by_hour({day}), heat = {heat * rng.uniform(0.5, 0.9):.0f} MW
  power_uncertainty = 3 %, heat_uncertainty = 5 % }}
condensing old {{ fuel = coal, power = 200 .. 600 MW, fuel_per_power = 0.345 t/MWh, {stops(600)} }}
heat_boiler peak {{ fuel = coal, heat = 0 .. 150 MW, fuel_per_heat = 0.154 t/MWh }}
wind farms using weibull {{ turbines = {power * rng.uniform(0.4, 0.7):.0f}, rated_power = 1.5 MW
  shape = 2.1, scale = 8.5 m/s, autocorrelation = 0.93
  cut_in = 3 m/s, rated_speed = 11 m/s, cut_out = 25 m/s }}
prices quote using turnkey {{ boiler_power = 0, storage_power = 0, storage_energy = 0
  fixed_om = 0 }}
ted retrofit {{ boiler_power = {rng.uniform(0.02, 0.2) * heat:.0f} MW, storage_power = {flow:.0f} MW
  storage_energy = {flow * rng.uniform(2, 8):.0f} MWh, storage_loss = 0.05 %/h }}
solve {{ samples = 1, seed = {seed} }}
""" + "\n".join(blocks)


def costs(study, engine, samples=1):
    """Before and after, on the first sample. With many samples, the beam is at its narrowest."""
    study, options = configure(study, None, samples, None), Options(engine=engine, threads=1)
    with Simulation(make_plan(study, options)) as simulation:
        purpose = Purpose.followed_by(1, "Dispatching")
        runs = [
            simulation.run(each, range(1), purpose)
            for each in (None, Space(study).sizes(np.zeros(0)))
        ]
    assert not any(run.proof.cut_short for run in runs)
    return np.array([run.cost for run in runs])


def studies(count):
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            (path := Path(folder, "fleet.ted")).write_text(spec(seed))
            yield ted_dsl.load(path)


def misses_of(study, proved):
    found = [costs(study, "fast", samples) for samples in (1, 10_000)]
    return 100 * (np.array(found) - proved).ravel() / (proved[0] - proved[1])


def show(misses):
    print(f"{len(misses)} fleets that meet their demand; above the optimum, in % of the income:")
    cases = product(("widest beam", "narrowest beam"), ("baseline", "retrofit"))
    for case, each in zip(cases, np.transpose(misses), strict=True):
        print(
            f"  {', '.join(case)}: median {np.median(each):.3f}, mean {each.mean():.3f}, "
            f"worst {each.max():.3f}, over 1 %: {(each > 1).sum()}"
        )


def main(count=300):
    misses = []
    for study in studies(count):
        with suppress(ted_dsl.InfeasibleError):
            misses.append(misses_of(study, costs(study, "lp")))
    show(misses)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
