"""How the plants' stops and modes were chosen, and what is proved of that choice."""

from typing import Any

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.simulation.simulation import KnownStates, Simulation
from ted_dsl.sizing.choosing import Chosen

INTERRUPT, TIME_LIMIT = "interrupt", "time limit"
_SIZES_PROVED_WITHIN = 1e-3  # of the income


@attrs.frozen
class Commitment:
    """The quality of the schedules of a study whose plants stop or change mode.

    Attributes:
        method: `"search"` for the fast engine's heuristic, or `"milp"` where any schedule came
            from the mixed-integer program.
        proved: Whether the schedules, before and after, are proved to be the cheapest.
        baseline_gap: The most by which the baseline's yearly cost can lie above its optimum;
            None where nothing is proved.
        retrofitted_gap: The same for the retrofit.
        sizes_proved: Whether no other sizes can earn more; None where none were chosen.
        ended_by: `"time limit"` or `"interrupt"` if that cut the work short, and otherwise None.
    """

    method: str
    proved: bool
    baseline_gap: float | None
    retrofitted_gap: float | None
    sizes_proved: bool | None
    ended_by: str | None
    _states: KnownStates = attrs.field(factory=dict, repr=False, eq=False)

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(self, filter=lambda field, _: field.name != "_states")


def states_of(commitment: Commitment | None) -> KnownStates:
    """The MILP's states, from which a result's schedules can be made again."""
    return commitment._states if commitment else {}


def commitment_of(
    simulation: Simulation, baseline: Outcome, retrofitted: Outcome, chosen: Chosen
) -> Commitment | None:
    if not simulation.system.states:
        return None
    proofs = baseline.proof, retrofitted.proof
    before, after = (None if np.isnan(p.gap) else p.gap / simulation.samples for p in proofs)
    proved = None not in (before, after) and not any(proof.cut_short for proof in proofs)
    sizes_proved = proved and chosen.tried_all
    if chosen.search:
        income, bound = baseline.cost - retrofitted.cost, chosen.search.optimum.bound
        profit = income - chosen.space.annual_cost(chosen.point)
        slack = _SIZES_PROVED_WITHIN * abs(income) + 1e-5 * abs(baseline.cost)
        sizes_proved &= bound is not None and bound - profit <= slack
    ended_by = INTERRUPT if simulation.time_limit.was_interrupted else TIME_LIMIT
    return Commitment(
        method="milp" if any(proof.by_milp for proof in proofs) else "search",
        proved=proved,
        baseline_gap=before,
        retrofitted_gap=after,
        sizes_proved=sizes_proved if chosen.search or chosen.space.options else None,
        ended_by=ended_by if simulation.was_cut_short or ended_by == INTERRUPT else None,
        states={key: x for key, x in simulation.states.items() if key[1] < simulation.samples},
    )
