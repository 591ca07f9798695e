"""How the plants' stops and modes were chosen, and what is proved of that choice."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import attrs

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.simulation.warm_starts import KnownStates
from ted_dsl.sizing.choosing import Chosen

INTERRUPT, TIME_LIMIT = "interrupt", "time limit"
_SIZES_PROVED_WITHIN = 1e-3  # of the income
NARROW_RANGE = 0.05  # of the income: a proved range up to this wide is worth stating


class SecondOpinion(NamedTuple):
    """What the MILP made of some days of the first sample, starting from the search's schedules."""

    days: float
    income_change: float  # as a share of the income that falls to so many days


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
        income_range: The least and the most that the yearly income at these sizes can be, with the
            cheapest schedules before and after; None where a gap is not known.
        second_opinion: None where the range is narrow, or the MILP has made the schedules.
    """

    method: str
    proved: bool
    baseline_gap: float | None
    retrofitted_gap: float | None
    sizes_proved: bool | None
    ended_by: str | None
    income_range: tuple[float, float] | None = None
    second_opinion: SecondOpinion | None = None
    _states: Sequence[KnownStates] = attrs.field(default=(), repr=False, eq=False)  # by period

    def to_dict(self) -> dict[str, Any]:
        return attrs.asdict(
            self, recurse=False, filter=lambda field, _: field.name != "_states"
        ) | {
            "income_range": self.income_range and list(self.income_range),
            "second_opinion": self.second_opinion and self.second_opinion._asdict(),
        }


def states_of(commitment: Commitment | None) -> Sequence[KnownStates]:
    """The MILP's states, from which a result's schedules can be made again."""
    return commitment._states if commitment else ()


def commitment_of(
    simulation: Simulation,
    baseline: Outcome,
    retrofitted: Outcome,
    second_opinion: SecondOpinion | None,
    chosen: Chosen,
    fresh_cut_short: bool,
) -> Commitment | None:
    plan, proofs = simulation.plan, (baseline.proof, retrofitted.proof)
    if not plan.dispatch.has_states:
        return None
    schedules_cut_short = any(proof.cut_short for proof in proofs)
    proved = all(proof.is_optimal for proof in proofs)
    sizes_proved = None
    if chosen.search or chosen.space.options:
        # A bound is only of the chosen design, and the others must be proved too.
        are_all_proved = proved and plan.dispatch.proves_states
        sizes_proved = are_all_proved and _no_sizes_earn_more(chosen, baseline, retrofitted)
    ended_by = None
    if simulation.is_finishing:
        ended_by = INTERRUPT
    elif schedules_cut_short or chosen.cut_short or fresh_cut_short:
        ended_by = TIME_LIMIT
    income, income_range = baseline.cost - retrofitted.cost, None
    if baseline.gap is not None and retrofitted.gap is not None:
        income_range = income - baseline.gap, income + retrofitted.gap
    known_states = [period.warm_starts.states.items() for period in simulation.by_period()]
    return Commitment(
        method="milp" if any(proof.by_milp for proof in proofs) else "search",
        proved=proved,
        baseline_gap=baseline.gap,
        retrofitted_gap=retrofitted.gap,
        sizes_proved=sizes_proved,
        ended_by=ended_by,
        income_range=income_range,
        second_opinion=second_opinion,
        states=[{key: x for key, x in own if key[1] < plan.samples} for own in known_states],
    )


def _no_sizes_earn_more(chosen: Chosen, baseline: Outcome, retrofitted: Outcome) -> bool:
    if chosen.cut_short:
        return False
    if not (chosen.tried_all and chosen.search):
        return chosen.tried_all
    income, bound = baseline.cost - retrofitted.cost, chosen.search.optimum.bound
    profit = income - chosen.space.annual_cost(chosen.point)
    slack = _SIZES_PROVED_WITHIN * abs(income) + 1e-5 * abs(baseline.cost)
    return bound is not None and bool(bound - profit <= slack)
