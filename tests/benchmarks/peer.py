"""The peer: PyPSA sizing one TED with HiGHS's simplex, as a process of its own.

    python tests/benchmarks/peer.py CASE.pickle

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


def network(case, limits):
    n = pypsa.Network()
    n.set_snapshots(range(len(case["power"])))
    n.add("Bus", ["grid", "heat", "tank"])
    n.add("Load", "grid", bus="grid", p_set=case["power"])
    n.add("Load", "heat", bus="heat", p_set=case["heat"])
    top = case["wind"].max()
    n.add("Generator", "wind", bus="grid", p_nom=top, p_max_pu=case["wind"][0] / top)
    for name, plant in case["plants"].items():
        for axis, bus in enumerate(("heat", "grid")):
            if high := plant["corners"][:, axis].max():
                ramp = (plant["ramps"][axis] or np.nan) / high
                n.add(
                    "Generator",
                    f"{name}.{bus}",
                    bus=bus,
                    p_nom=high,
                    p_min_pu=plant["corners"][:, axis].min() / high,
                    marginal_cost=plant["costs"][axis],
                    ramp_limit_up=ramp,
                    ramp_limit_down=ramp,
                )

    def sized(kind, size):
        cost = case["annual_costs"][size]
        return {
            f"{kind}_nom_extendable": True,
            f"{kind}_nom_max": limits[size],
            "capital_cost": cost,
        }

    n.add(
        "Link", "boiler", bus0="grid", bus1="heat", efficiency=case["efficiency"], **sized("p", 0)
    )
    n.add("Link", "flow", bus0="tank", bus1="heat", p_min_pu=-1, **sized("p", 1))
    n.add("Store", "tank", bus="tank", standing_loss=case["loss"], **sized("e", 2))
    if (samples := len(case["wind"])) > 1:
        n.set_scenarios({f"s{i}": 1 / samples for i in range(samples)})
        for i, wind in enumerate(case["wind"]):
            n.generators_t.p_max_pu[(f"s{i}", "wind")] = wind / top
    return n


def least_cost(case, limits):
    def regions(n, _):
        output = n.model["Generator-p"]
        for name, plant in case["plants"].items():
            if len(plant["corners"]) > 2:
                heat, power = (output.sel(name=f"{name}.{b}", drop=True) for b in ("heat", "grid"))
                for i, (a, b, c) in enumerate(ConvexHull(plant["corners"]).equations):
                    n.model.add_constraints(a * heat + b * power <= -c, name=f"{name}-{i}")

    n = network(case, limits)
    status, _ = n.optimize(
        extra_functionality=regions,
        solver_name="highs",
        io_api="direct",
        log_to_console=False,
        solver_options={"output_flag": False, "solver": "simplex"},
    )
    assert status == "ok"
    return n.objective


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    warnings.filterwarnings("ignore")
    case = pickle.loads(Path(sys.argv[1]).read_bytes())
    print(json.dumps({"total_cost": least_cost(case, case["limits"])}))
