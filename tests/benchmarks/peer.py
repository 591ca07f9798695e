"""The peer: PyPSA sizing the TEDs with HiGHS, as a process of its own.

    python tests/benchmarks/peer.py CASE.pickle simplex|ipm

It prints the least operating plus annual cost. `run.py` makes the case; steps are hours.
"""

import json
import logging
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pypsa
from scipy.spatial import ConvexHull


def network(case):
    n = pypsa.Network()
    n.set_snapshots(range(len(case["demands"]["grid"])))
    for bus, demand in case["demands"].items():
        n.add("Bus", bus)
        n.add("Load", bus, bus=bus, p_set=demand)
    for name, (source, target, capacity, loss) in case["pipes"].items():
        n.add("Link", name, bus0=source, bus1=target, p_nom=capacity, efficiency=1 - loss)
    top = case["wind"].max()
    n.add("Generator", "wind", bus="grid", p_nom=top, p_max_pu=case["wind"][0] / top)
    for name, plant in case["plants"].items():
        for axis, output in enumerate(("heat", "power")):
            if high := plant["corners"][:, axis].max():
                ramp = (plant["ramps"][axis] or np.nan) / high
                n.add(
                    "Generator",
                    f"{name}.{output}",
                    bus=plant["bus"] if output == "heat" else "grid",
                    p_nom=high,
                    p_min_pu=plant["corners"][:, axis].min() / high,
                    marginal_cost=plant["costs"][axis],
                    ramp_limit_up=ramp,
                    ramp_limit_down=ramp,
                )

    def sized(kind, limit, cost):
        return {f"{kind}_nom_extendable": True, f"{kind}_nom_max": limit, "capital_cost": cost}

    for name, ted in case["teds"].items():
        boiler, flow, energy = map(sized, "ppe", ted["limits"], ted["annual_costs"])
        heat = ted["bus"]
        n.add("Bus", name)
        n.add(
            "Link", f"{name}.boiler", bus0="grid", bus1=heat, efficiency=ted["efficiency"], **boiler
        )
        n.add("Link", f"{name}.flow", bus0=name, bus1=heat, p_min_pu=-1, **flow)
        n.add("Store", name, bus=name, standing_loss=ted["loss"], **energy)
    if (samples := len(case["wind"])) > 1:
        n.set_scenarios({f"s{i}": 1 / samples for i in range(samples)})
        for i, wind in enumerate(case["wind"]):
            n.generators_t.p_max_pu[(f"s{i}", "wind")] = wind / top
    return n


def least_cost(case, method):
    def regions(n, _):
        output = n.model["Generator-p"]
        for name, plant in case["plants"].items():
            if len(plant["corners"]) > 2:
                heat, power = (output.sel(name=f"{name}.{b}", drop=True) for b in ("heat", "power"))
                for i, (a, b, c) in enumerate(ConvexHull(plant["corners"]).equations):
                    n.model.add_constraints(a * heat + b * power <= -c, name=f"{name}-{i}")

    n = network(case)
    status, _ = n.optimize(
        extra_functionality=regions,
        solver_name="highs",
        io_api="direct",
        log_to_console=False,
        solver_options={"output_flag": False, "solver": method, "run_crossover": "off"},
    )
    assert status == "ok"
    return n.objective


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.filterwarnings("ignore")
    case = pickle.loads(Path(sys.argv[1]).read_bytes())
    print(json.dumps({"total_cost": least_cost(case, sys.argv[2])}))
