"""Why a baseline cannot meet demand: when, where, by how many MW, and what is in the way."""

from bisect import bisect_left
from collections.abc import Sequence

from ted_dsl.dispatch.effort import Clock
from ted_dsl.dispatch.equipment.base import Balance
from ted_dsl.dispatch.general.highs import is_feasible
from ted_dsl.dispatch.general.milp import solve_milp
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.output_limits import OutputLimits
from ted_dsl.dispatch.rules import describe, irreducible
from ted_dsl.dispatch.schedule import Case
from ted_dsl.dispatch.shortfall import CURES, beyond_limits, demand_place, in_mw, named, unmet
from ted_dsl.dispatch.system import System
from ted_dsl.errors import Diagnostic, InfeasibleError
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.states import without_minimum_times

_FIRST_STEPS = 64
_NO_MISS = 1e-9  # MW
_LOOKING = "looking for the cause"


def explain(system: System, case: Case, clock: Clock) -> InfeasibleError:
    """The error for a sample whose baseline has no schedule."""
    case = case._replace(sizes=system.sizes_of({}), is_baseline=True)

    def feasible(rules: Sequence[Constraint], steps: int) -> bool:
        return _is_feasible(Program(system, rules, steps=steps), case, clock)

    rules, limits = [r for r in system.baseline_rules if not r.is_total], OutputLimits(system)
    beyond = beyond_limits(system, limits, case.sample, case.number) if limits.is_complete else None
    horizon = beyond[0] if beyond else system.season.steps
    if beyond and ((not rules and limits.is_exact) or not horizon or feasible(rules, horizon)):
        return beyond[1]
    ends = [e for e in system.ends if system.binds_baseline(e) and e not in system.soft_ends]
    every = [*system.baseline_rules, *ends]
    if not beyond and len(every) > len(rules) and feasible(rules, horizon):
        culprits = irreducible(every, lambda some: feasible(some, horizon))
        return _lack_of_plant(system, case, culprits, clock) or _over_the_season(case, culprits)
    # The first step that fails whatever is done before it.
    reach = _FIRST_STEPS  # short programs are far quicker, so the search starts with them
    while reach < horizon and feasible(rules, reach):
        reach *= 4
    lasts = range(min(reach, horizon) - 1)
    step = bisect_left(lasts, True, key=lambda last: not feasible(rules, last + 1))
    culprits = irreducible(rules, lambda some: feasible(some, step + 1))
    misses = _misses_at(system, case, culprits, step, clock)
    miss = " and ".join(f"{named(balance)} is {words}" for balance, words in misses.items())
    names = " together with ".join(dict.fromkeys(map(describe, culprits)))
    place = next((rule.place for rule in culprits if rule.place), None)
    cure = "a ramp or constraint that names no ted binds the baseline too; loosen it, or add plant"
    if not culprits:
        names, cure = _limits_to_blame(system, case, step, clock)
        place = demand_place(system, next(iter(misses or system.balances)))
    what = f"{miss}, because of {names}" if miss else f"no output of the plants can keep {names}"
    return unmet(system, case.number, step, what, cure, place)


def _is_feasible(program: Program, case: Case, clock: Clock, *, relaxed: bool = False) -> bool:
    """If `relaxed`, plants may be partly on."""
    matrices = program.at(case)
    if relaxed or not program.system.states:
        return is_feasible(matrices.relaxed())
    return bool(solve_milp(matrices._replace(cost=0 * matrices.cost), clock, label=_LOOKING))


def _limits_to_blame(system: System, case: Case, step: int, clock: Clock) -> tuple[str, str]:
    """The cause and the cure, where no ramp or constraint is at fault."""
    cure = "add a heat_boiler, allow a pipe more heat, or let a plant stop with a start_cost"
    if not system.states:
        return "the limits of the equipment", cure
    unhindered = System(without_minimum_times(system.study))
    if _is_feasible(Program(unhindered, [], steps=step + 1), case, clock):
        cure = "shorten a min_up or min_down, or add a plant that can fill in"
        return "the limits of the equipment, minimum times included", cure
    if not _is_feasible(Program(system, [], steps=step + 1), case, clock, relaxed=True):
        return "the limits of the equipment", cure
    cause = "a gap in the plants' outputs: each set of them makes too little or too much"
    return cause, "lower a plant's minimum output, or add a small plant, a cooler or a market"


def _lack_of_plant(
    system: System, case: Case, culprits: Sequence[Constraint], clock: Clock
) -> InfeasibleError | None:
    """A tank that could balance the season only by ending emptier or fuller is not at fault."""
    tanks = {block.name: tank for block in system.equipment if (tank := block.storage())}
    for rule in culprits:
        tank = tanks.get(next(iter(rule.terms)).block)
        if not (tank and rule in system.ends and tank.may_end_as_it_began):
            return None
    _, *networks = system.balances
    program = Program(system, culprits, elastic=[system.balances[each] for each in networks])
    nearest = solve_milp(program.at(case, least_slack=True), clock, label=_LOOKING)
    if nearest is None:
        return None
    slack = nearest.values.reshape(program.shape)[program.slack].sum(axis=1) * system.season.step
    row, is_over = divmod(int(slack.argmax()), 2)
    why = "over, because of minimum output" if is_over else "short, for lack of capacity"
    message = f"the baseline cannot meet demand through sample {case.number}: over the season "
    message += f"{named(networks[row])} is {slack.max():,.1f} MWh {why}"
    hint = f"a tank only moves heat in time; {CURES['heat'][is_over]}"
    return InfeasibleError(Diagnostic(message, demand_place(system, networks[row]), hint))


def _over_the_season(case: Case, culprits: Sequence[Constraint]) -> InfeasibleError:
    """Each step could be met, but not with these totals."""
    names = " together with ".join(dict.fromkeys(map(describe, culprits)))
    message = f"the baseline cannot meet demand through sample {case.number} and keep {names}"
    place = next(rule.place for rule in culprits if rule.is_total)
    hint = "a limit on what stands already binds the baseline too; loosen it, or add plant"
    return InfeasibleError(Diagnostic(message, place, hint))


def _misses_at(
    system: System, case: Case, rules: Sequence[Constraint], step: int, clock: Clock
) -> dict[Balance, str]:
    """The least imbalance in this step when all the earlier ones balance."""
    grid, *networks = system.balances
    for balances in ([grid], networks, [grid, *networks]):
        elastic = [system.balances[balance] for balance in balances]
        program = Program(system, rules, steps=step + 1, elastic=elastic)
        program.upper[program.slack, :step] = 0
        incumbent = solve_milp(program.at(case, least_slack=True), clock, label=_LOOKING)
        if incumbent:
            slack = incumbent.values.reshape(program.shape)[program.slack, step].reshape(-1, 2)
            return {
                balance: f"{in_mw(max(short, over))} {'short' if short > over else 'over'}"
                for balance, (short, over) in zip(balances, slack, strict=True)
                if max(short, over) > _NO_MISS
            }
    return {}
