"""The error for demand that a baseline cannot meet, and the cases that need no solver to tell."""

import numpy as np

from ted_dsl.dispatch.equipment.base import GRID, Balance, Series
from ted_dsl.dispatch.output_limits import OutputLimits
from ted_dsl.dispatch.schedule import Sample
from ted_dsl.dispatch.system import System
from ted_dsl.errors import Diagnostic, InfeasibleError, Place

FEASIBILITY_TOLERANCE = 1e-7  # MW, as in HiGHS
_STOPS = "a plant without a start_cost never stops: give it one to let it stop"
_UNSERVED = "or let demand go unmet at a price, with unserved_{}_price in economics"
# By carrier, where demand is above what can be made and where it is below.
CURES = {
    "heat": (
        "add a heat_boiler, or lower the demand or its uncertainty; for a boiler that is yet to be "
        "built, give its price per MW and a range of heat that is wide enough, and it is sized too"
        f"\n{_UNSERVED.format('heat')}",
        f"{_STOPS}, or add a cooler",
    ),
    "power": (
        "add a condensing plant or a market, or lower the demand or its uncertainty"
        f"\n{_UNSERVED.format('power')}",
        f"{_STOPS}, or add a heat_boiler or a market to export to",
    ),
}


def in_mw(value: float) -> str:
    return f"{value:,.1f} MW" if abs(value) >= 1 or not value else f"{value:.2g} MW"


def named(balance: Balance) -> str:
    return "the power grid" if balance == GRID else f"the heat network {balance.network}".strip()


def demand_place(system: System, balance: Balance) -> Place | None:
    keys = [
        f"{demand.name}.{balance.carrier}"
        for demand in system.study.demands
        if balance == GRID or (demand.network or "") == balance.network
    ]
    return next((system.places[key] for key in keys if key in system.places), None)


def unmet(
    system: System, number: int, step: int, what: str, cure: str, place: Place | None
) -> InfeasibleError:
    when = f"{system.season.time_of(step):%Y-%m-%d %H:%M} ({system.season.timezone})"
    message = f"the baseline cannot meet demand at {when} in sample {number}: {what}"
    return InfeasibleError(Diagnostic(message, place, cure))


def beyond_limits(
    system: System, limits: OutputLimits, sample: Sample, number: int
) -> tuple[int, InfeasibleError] | None:
    """The first step that fails through capacity or minimum output alone, with no pipe in use."""
    pairs = list(zip(limits.regions, sample.heat, strict=True))
    least, most = np.sum([region.power_at(heat) for region, heat in pairs], axis=0)
    free = sum(system.available(sample).values(), 0 * most)
    misses = np.array(  # short and over, on each network and then on the grid
        [(heat - region.most_heat, region.least_heat - heat) for region, heat in pairs]
        + [(sample.power - most - free, least - sample.power)]
    )
    failing = misses > FEASIBILITY_TOLERANCE
    if not failing.any():
        return None
    steps = np.flatnonzero(failing.any(axis=(0, 1)))
    step = int(steps[0])
    row, over = divmod(int(failing[..., step].argmax()), 2)
    grid, *networks = system.balances
    balance = [*networks, grid][row]
    extreme, words = ("least", "at least") if over else ("most", "at most")

    def now(values: Series) -> float:
        return float(np.broadcast_to(values, system.season.steps)[step])

    others = {
        verb: now(getattr(region, f"{extreme}_{balance.carrier}"))
        for verb, region in limits.others.items()
        if balance == GRID or len(networks) == 1
    }
    also = "".join(f" and at most {in_mw(abs(x))} can be {verb}" for verb, x in others.items() if x)
    if balance == GRID:
        made = in_mw(now(least if over else most) - sum(others.values()))
        plants = f"at {in_mw(sample.heat[:, step].sum())} of heat the plants make {words} {made}"
        facts = f"power demand is {in_mw(sample.power[step])}{also}"
        if over:
            facts += f", and {plants}, even with all wind curtailed"
        else:
            facts += f"; wind gives {in_mw(free[step])}, and {plants}"
    else:
        made = in_mw(now(getattr(limits.plants[row], f"{extreme}_heat")))
        facts = f"heat demand is {in_mw(sample.heat[row, step])}{also}"
        facts += f", and the plants make {words} {made}"
    if len(steps) > 1:
        facts = f"{len(steps):,} of {system.season.steps:,} steps fail; in the first, {facts}"
    why = "over, because of minimum output" if over else "short, for lack of capacity"
    what = f"{named(balance)} is {in_mw(misses[row, over, step])} {why}"
    cure = f"{facts}\n{CURES[balance.carrier][over]}"
    return step, unmet(system, number, step, what, cure, demand_place(system, balance))
