"""All the figures of docs/benchmarks.md, on Linux with nothing else running.

    python -m tests.benchmarks.run [peer] [scaling] [ramps] [start] [searches] [reading]

Times are of whole processes. Without arguments, every part runs.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ted_dsl
from ted_dsl.dispatch.system import System
from ted_dsl.sizing.sampling import Sampler, sample_count
from ted_dsl.sizing.space import Space
from ted_dsl.study.constraints import Term

HERE = Path(__file__).parent
FUXIN = HERE.parents[1] / "specs/fuxin.ted"
SLOW_FLEET = HERE.parents[2] / "shared/reference/slow_fleet/case.ted"
TED_DSL = Path(sys.executable).with_name("ted-dsl")


def timed(label, *command, repeats=1, **environment):
    """Print the median time and the peak memory of a command, and return the time and output."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | environment)
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - started)
        assert status == 0, command
    print(f"{label:<48}{np.median(times):8.2f} s{usage.ru_maxrss / 1024:8.0f} MB", flush=True)
    return np.median(times), output


def solve(label, spec, *flags, **options):
    seconds, output = timed(
        f"ted-dsl, {label}", TED_DSL, "solve", spec, "--json", *flags, **options
    )
    return seconds, json.loads(output)


def case_of(study):
    """The study's own samples, for PyPSA. Demand must be the same in all of them."""
    samples = list(map(Sampler(study), range(sample_count(study))))
    (fuel,), (ted,), space = study.fuels, study.teds, Space(study)
    price = fuel.price[0] + fuel.emissions * study.economics.carbon_price
    return {
        "power": samples[0].power,
        "heat": samples[0].heat[0],
        "wind": np.array([sample.wind.sum(axis=0) for sample in samples]),
        "plants": {
            plant.name: {
                "corners": plant.corners,
                "costs": (price * plant.fuel_per_heat, price * plant.fuel_per_power),
                "ramps": (plant.heat_ramp, plant.power_ramp)
                if study_has_slow_ramps(study)
                else (None, None),
            }
            for plant in study.plants
        },
        "efficiency": ted.boiler_efficiency,
        "loss": ted.storage_loss,
        "limits": space.upper,
        "annual_costs": space.linear_form(Term("", "annual_cost"))[1],
    }


def study_has_slow_ramps(study):
    """PyPSA is spared ramps that cannot bind, as ted-dsl is."""
    return bool(System(study).rules)


def against_pypsa(label, spec, samples, rounds, more_samples=()):
    """The two take turns, because a shared machine's speed drifts."""
    study = ted_dsl.load(spec, overrides={"solve.samples": str(samples)})
    times = []
    with tempfile.TemporaryDirectory() as folder:
        case = Path(folder, "case.pickle")
        case.write_bytes(pickle.dumps(case_of(study)))
        for _ in range(rounds):
            theirs, output = timed(f"PyPSA, {label}", sys.executable, HERE / "peer.py", case)
            ours, result = solve(label, spec, "--samples", str(samples))
            more = [solve(f"{n} seasons", spec, "--samples", str(n))[0] for n in more_samples]
            times.append([theirs, ours, *more])
    total = result["retrofitted"]["operating_cost"] + result["annual_cost"]
    miss = abs(total - json.loads(output.splitlines()[-1])["total_cost"]) / result["annual_income"]
    print(f"  medians {np.median(times, axis=0).round(2)} s; profits differ by {miss:.1e}")
    assert miss < 1e-4


def peer():
    against_pypsa("1 season", FUXIN, 1, rounds=5, more_samples=(200, 1000))


def scaling():
    solve("1,000 seasons", FUXIN, "--samples", "1000")
    solve("10,000 seasons", FUXIN, "--samples", "10000")
    flat = ["--set", "winter_by_day=0.6", "--set", "winter_by_week=0.6"]
    for days in (151, 1510):
        span = ["--set", f"season.length={days} day", "--set", f"season.per_year={151 / days}"]
        solve(f"400 seasons of {days} days", FUXIN, "--samples", "400", *flat, *span)


def ramps():
    if not SLOW_FLEET.exists():
        print("ramps: skipped, since the reference cases are not in ../shared")
        return
    against_pypsa("4 seasons, ramps that bind", SLOW_FLEET, 4, rounds=1)


def start():
    timed("ted-dsl --help", TED_DSL, "--help", repeats=5)
    timed("ted-dsl check", TED_DSL, "check", FUXIN, repeats=3)
    with tempfile.TemporaryDirectory() as folder:
        solve("200 seasons, compiling", FUXIN, NUMBA_CACHE_DIR=folder)
        solve("200 seasons, with --out", FUXIN, "--out", folder)
    solve("200 seasons, ipcg", FUXIN, "--optimizer", "ipcg")


if __name__ == "__main__":
    own = {"peer": peer, "scaling": scaling, "ramps": ramps, "start": start}
    subprocess.run([TED_DSL, "solve", FUXIN, "--samples", "2"], capture_output=True, check=True)
    for part in sys.argv[1:] or [*own, "searches", "reading"]:
        if part in own:
            own[part]()
        else:
            subprocess.run([sys.executable, "-m", f"tests.benchmarks.{part}"], check=True)
