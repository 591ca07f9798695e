"""All the figures of docs/benchmarks.md, on Linux with nothing else running.

    python -m tests.benchmarks.run [peer] [general] [scaling] [ramps] [province] [regions]
                                   [stops] [built] [start] [forecasts] [forecast_errors]
                                   [searches] [reading] [stopping_fleets] [sizing_grid]

Times are of whole processes. Without arguments, every part runs.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path

import attrs
import numpy as np

import ted_dsl
from ted_dsl.dispatch.system import System
from ted_dsl.samples.sampler import Sampler, sample_count
from ted_dsl.sizing.space import Space
from ted_dsl.study.constraints import Term
from tests.benchmarks.province import province_spec

HERE = Path(__file__).parent
FUXIN = HERE.parents[1] / "specs/fuxin.ted"
REFERENCE = HERE.parents[2] / "shared/reference"
FAULTS = HERE.parent / "reference/faults"
STOP_KEYS = ("start_cost", "min_up", "min_down")
TED_DSL = Path(sys.executable).with_name("ted-dsl")


def resident_kb(pid):
    """The memory of a process and of all that it started."""
    with suppress(OSError):
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        lists = (path.read_text() for path in Path(f"/proc/{pid}/task").glob("*/children"))
        children = " ".join(lists).split()
        return pages * os.sysconf("SC_PAGE_SIZE") // 1024 + sum(map(resident_kb, children))
    return 0


def watch(pid, readings, done):
    while not done.wait(0.1):
        readings.append(resident_kb(pid))


def timed(label, *command, repeats=1, **environment):
    """Print the median time and the peak memory of a command, and return the time and output."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment)
        readings, done = [], threading.Event()
        threading.Thread(target=watch, args=(process.pid, readings, done)).start()
        output = process.stdout.read()
        done.set()
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - started)
        assert status == 0, command
    memory = max([usage.ru_maxrss, *readings]) / 1024
    print(f"{label:<48}{np.median(times):8.2f} s{memory:8.0f} MB", flush=True)
    return np.median(times), output


def solve(label, spec, *flags, **options):
    seconds, output = timed(
        f"ted-dsl, {label}", TED_DSL, "solve", spec, "--json", *flags, **options
    )
    return seconds, json.loads(output)


def case_of(study):
    """The study's own samples, for PyPSA. Demand must be the same in all of them."""
    samples = list(map(Sampler(study), range(sample_count(study))))
    (fuel,), space = study.fuels, Space(study)
    annual_costs = space.linear_form(Term("", "annual_cost"))[1].reshape(-1, 3)
    heat = zip(study.network_names, samples[0].heat, strict=True)
    price = fuel.price[0] + fuel.emissions * study.economics.carbon_price
    return {
        "demands": {"grid": samples[0].power} | {name or "heat": row for name, row in heat},
        "pipes": {p.name: (p.source, p.target, p.capacity, p.loss) for p in study.pipes},
        "wind": np.array([sample.wind.sum(axis=0) for sample in samples]),
        "plants": {
            plant.name: {
                "bus": getattr(plant, "network", None) or "heat",
                "corners": plant.corners,
                "costs": (price * plant.fuel_per_heat, price * plant.fuel_per_power),
                "ramps": (plant.heat_ramp, plant.power_ramp)
                if study_has_slow_ramps(study)
                else (None, None),
            }
            for plant in study.plants
        },
        "teds": {
            ted.name: {
                "bus": ted.network or "heat",
                "efficiency": ted.boiler_efficiency,
                "loss": ted.storage_loss,
                "limits": [limits.high for limits in ted.limits.values()],
                "annual_costs": costs,
            }
            for ted, costs in zip(study.teds, annual_costs, strict=True)
        },
    }


def study_has_slow_ramps(study):
    """PyPSA is spared ramps that cannot bind, as ted-dsl is."""
    return bool(System(study).rules)


def pypsa(label, spec, samples, method="simplex"):
    """Its time for sizing a spec on some samples, and the total cost that it finds."""
    study = ted_dsl.load(spec, overrides={"solve.samples": str(samples)})
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.pickle")
        case.write_bytes(pickle.dumps(case_of(study)))
        command = sys.executable, HERE / "peer.py", case, method
        seconds, output = timed(f"PyPSA with {method}, {label}", *command)
    return seconds, json.loads(output.splitlines()[-1])["total_cost"]


def against_pypsa(label, spec, samples, rounds, more_samples=(), method="simplex"):
    """The two take turns, because a shared machine's speed drifts."""
    times = []
    for _ in range(rounds):
        theirs, their_total = pypsa(label, spec, samples, method)
        ours, result = solve(label, spec, "--samples", str(samples))
        more = [solve(f"{n} seasons", spec, "--samples", str(n))[0] for n in more_samples]
        times.append([theirs, ours, *more])
    total = result["retrofitted"]["operating_cost"] + result["annual_cost"]
    miss = abs(total - their_total) / result["annual_income"]
    print(f"  medians {np.median(times, axis=0).round(2)} s; profits differ by {miss:.1e}")
    assert miss < 1e-4


def peer():
    against_pypsa("1 season", FUXIN, 1, rounds=3, more_samples=(200, 1000, 2500))


def scaling():
    solve("1,000 seasons", FUXIN, "--samples", "1000")
    solve("10,000 seasons", FUXIN, "--samples", "10000")
    flat = ["--set", "winter_by_day=0.6", "--set", "winter_by_week=0.6"]
    for days in (151, 1510):
        span = ["--set", f"season.length={days} day", "--set", f"season.per_year={151 / days}"]
        solve(f"400 seasons of {days} days", FUXIN, "--samples", "400", *flat, *span)


def ramps():
    against_pypsa("4 seasons, ramps that bind", REFERENCE / "slow_fleet/case.ted", 4, rounds=1)


def stopping_case_of(study):
    """One sample at fixed sizes, for the reference model. Prices of equipment play no part."""
    sample, (ted,) = Sampler(study)(0), study.teds
    economics = attrs.asdict(study.economics, recurse=False)
    return {
        "step": study.season.step,
        "per_year": study.season.per_year,
        "economics": economics | {"carbon_price": np.mean(study.economics.carbon_price)},
        "fuels": {f.name: {"price": f.price[0], "emissions": f.emissions} for f in study.fuels},
        "load": sample.power,
        "heat": {"": sample.heat[0]},
        "wind": sample.wind.sum(axis=0)[None],
        "plants": {
            plant.name: {"fuel": plant.fuel, "corners": plant.corners}
            | {"heat": np.mean(plant.fuel_per_heat), "power": np.mean(plant.fuel_per_power)}
            | {key: getattr(plant, key) for key in STOP_KEYS if plant.start_cost is not None}
            for plant in study.plants
        },
        "prices": dict.fromkeys([*ted.limits, "fixed_om"], 0) | {"model": "turnkey"},
        "teds": {
            ted.name: {key: tuple(limits) for key, limits in ted.limits.items()}
            | {"efficiency": ted.boiler_efficiency, "loss": ted.storage_loss}
        },
    }


def stops():
    month, flags = REFERENCE / "stopping_month/case.ted", ("--scenario", "plants_stop")
    subprocess.run([TED_DSL, "solve", month], capture_output=True, check=True)  # compiles
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.pickle")
        case.write_bytes(pickle.dumps(stopping_case_of(ted_dsl.load(month))))
        command = sys.executable, HERE / "stopping_peer.py", REFERENCE, case
        theirs = json.loads(timed("PyPSA, 4 weeks with stops", *command)[1].splitlines()[-1])
        result = solve("4 weeks with stops", month)[1]
        ours = [result[run]["operating_cost"] for run in ("baseline", "retrofitted")]
        assert np.allclose(ours, theirs, rtol=1e-4)  # the gap that PyPSA is given
        plain, _ = solve("200 seasons with stops", FUXIN, *flags)
        with_tank, result = solve(
            "the same with an old tank", FAULTS / "existing_tank_stops.ted", *flags
        )
        assert result["samples"] == 200
        print(f"  {with_tank / plain:.1f} times as long")
        solve("200 seasons with stops and --out", FUXIN, *flags, "--out", Path(folder, "out"))
    year = "--set", "season.length=365 day", "--set", "season.per_year=1"
    plain, _ = solve("a town's year with stops", FAULTS / "town.ted", *year)
    with_tank, _ = solve("the same with an old tank", FAULTS / "existing_tank_year.ted", *year)
    print(f"  {with_tank / plain:.1f} times as long")
    solve("chp_owner.ted", FUXIN.with_name("chp_owner.ted"))


def forecasts():
    theirs = pypsa("1 season", FUXIN, 1)[0]
    ours, _ = solve("200 seasons on forecasts", FUXIN, "--scenario", "on_forecasts")
    print(f"  {ours / theirs:.2f} of PyPSA's time")
    foreseen, _ = solve("200 seasons with stops", FUXIN, "--scenario", "plants_stop")
    ours, _ = solve("the same on forecasts", FUXIN, "--scenario", "stops_on_forecasts")
    print(f"  {ours / foreseen:.1f} times as long")


def futures():
    """Three years and two futures against one, all six different: at most 7 times, and 1 GB."""
    spec = FUXIN.with_name("fuxin_future.ted")
    one = "--set=future.years=[2032]", "--set=future.chances=[100] %"
    six = ["--set=future.years=[2032, 2036, 2040]"]
    alone, _ = solve("one year and future", spec, *one, repeats=3)
    together, _ = solve("three years and two futures", spec, *six, repeats=3)
    print(f"  {together / alone:.1f} times as long")


def forecast_errors():
    """How Fuxin's profit and best sizes change with the forecast's error."""
    for scenario in ((), ("--scenario", "plants_stop")):
        for error in (None, 6, 12, 20):
            flags = ("--set", f"operation.wind_error={error} %") if error else ()
            label = f"48 seasons, {'stops' if scenario else 'all on'}, error {error}"
            _, result = solve(label, FUXIN, "--samples", "48", *scenario, *flags)
            profit, sizes = result["validation"]["annual_profit"], result["sizes"]["retrofit"]
            print(f"  profit {profit:,.0f} at {', '.join(f'{x:,.0f}' for x in sizes.values())}")


def built():
    """Real plants, each in under a minute; and reserves with stops in under two."""
    for case in ("billund", "billund_reserves", "billund_sized", "owp", "battery_or_tank"):
        solve(case, REFERENCE / case / "case.ted")
    keys = "heat=3 .. 12 MW", "start_cost=8000 DKK", "min_up=12 h", "min_down=6 h"
    flags = [f"--set=straw_boiler.{key}" for key in keys]
    _, result = solve(
        "billund_reserves with stops", REFERENCE / "billund_reserves/case.ted", *flags
    )
    print(f"  operating cost {result['retrofitted']['operating_cost']:,.0f} DKK")


def province():
    with tempfile.TemporaryDirectory() as folder:
        spec = Path(folder, "province.ted")
        spec.write_text(province_spec())
        against_pypsa("a province", spec, 1, rounds=1, method="ipm")


def general():
    """Studies that need the general engine, on 200 samples, each between two runs of PyPSA."""
    curves = {"power_squared": 4e-5, "heat_squared": 1e-5, "power_heat": 2e-5}
    changes = {
        "ramps": ["power_ramp=60 MW/h", "heat_ramp=90 MW/h"],
        "quadratic fuel": [f"fuel_per_{term}={value} t/h/MW^2" for term, value in curves.items()],
    }
    two = FUXIN.with_name("two_networks.ted")
    studies = {two.name: [two], "cyclic tanks": [two, "--set=north_ted.cyclic=true"]} | {
        label: [FUXIN, *(f"--set=unit{n}.{key}" for n in (1, 3) for key in keys)]
        for label, keys in changes.items()
    }
    theirs = [pypsa("1 season", FUXIN, 1)[0]]
    for label, arguments in studies.items():
        timed(f"ted-dsl check, {label}", TED_DSL, "check", *arguments)
        ours, result = solve(f"200 seasons, {label}", *arguments)
        assert result["samples"] == 200
        theirs.append(pypsa("1 season", FUXIN, 1)[0])
        print(f"  {ours / np.mean(theirs[-2:]):.1f} times PyPSA's time")


def regions():
    solve("spot_market.ted", FUXIN.with_name("spot_market.ted"))
    additions = {
        "a heat pump": "heat_pump river { power = 0 .. 99 MW, cop = 3, price = 6e6 CNY/MW }",
        "a target": "constraint policy { curtailment_rate <= 8 % }",
    }
    with tempfile.TemporaryDirectory() as folder:
        for label, block in additions.items():
            spec = Path(folder, "added.ted")
            spec.write_text(f'include "{FUXIN.as_posix()}"\n{block}\n')
            solve(f"200 seasons, {label}", spec)


def start():
    timed("ted-dsl --help", TED_DSL, "--help", repeats=5)
    timed("ted-dsl check", TED_DSL, "check", FUXIN, repeats=3)
    with tempfile.TemporaryDirectory() as folder:
        solve("200 seasons, compiling", FUXIN, NUMBA_CACHE_DIR=folder)
        solve("200 seasons, with --out", FUXIN, "--out", folder)
    solve("200 seasons, ipcg", FUXIN, "--optimizer", "ipcg")


if __name__ == "__main__":
    parts = peer, general, scaling, ramps, province, regions, stops, built, start
    parts += forecasts, forecast_errors, futures
    own = {part.__name__: part for part in parts}
    subprocess.run([TED_DSL, "solve", FUXIN, "--samples", "2"], capture_output=True, check=True)
    in_modules = "page", "searches", "reading", "stopping_fleets", "sizing_grid"
    for part in sys.argv[1:] or [*own, *in_modules]:
        if part in ("ramps", "stops", "built") and not REFERENCE.exists():
            print(f"{part}: skipped, since the reference cases are not in ../shared")
        elif part in own:
            own[part]()
        else:
            subprocess.run([sys.executable, "-m", f"tests.benchmarks.{part}"], check=True)
