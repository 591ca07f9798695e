"""One mixed-integer linear program on HiGHS, which never runs unwatched."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.general.highs import load
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.numerics.highs import OUT_OF_SCALE, run
from ted_dsl.study.parameter import Floats

_WINDOW_GAP, _CLOSE_ENOUGH = 1e-4, 2e-3
_MOST_WINDOW_NODES = 200
_FEW_BINARIES, _WORTH_HEURISTICS = 160, 250
# It serves best where a window starts from a good schedule, or has only a plant or two that stop.
_PLAIN_BRANCHING = {
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Incumbent(NamedTuple):
    values: Floats
    bound: float  # no solution has a lower objective


def no_schedule_in_time() -> TedError:
    message = "within its time limit the MILP found no schedule, nor that there is none"
    hint = "allow more with solve { time_limit = 1 h }, or shorten the season"
    return TedError(Diagnostic(message, None, hint))


def _loaded(matrices: Matrices, gap: float, options: Mapping[str, Any]) -> highspy.Highs:
    highs = load(matrices)
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.setOptionValue("mip_rel_gap", gap)
    # The default would let a plant that is off run a thousandth of a MW.
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
    return highs


def improve_milp(matrices: Matrices, start: Floats, clock: Clock, label: str) -> Floats:
    """Values that cost no more than these. Its work is counted in nodes, so machines agree."""
    if clock.has_lost_patience:
        raise no_schedule_in_time()
    clock.watch.status = label
    values, is_settled = _branched(matrices, start, clock, _PLAIN_BRANCHING)
    if not is_settled and len(matrices.whole) <= _WORTH_HEURISTICS:
        values, _ = _branched(matrices, values, clock, {})
    return values


def _branched(
    matrices: Matrices, start: Floats, clock: Clock, options: Mapping[str, Any]
) -> tuple[Floats, bool]:
    """The best values within the limit on nodes, and whether none can be much better."""
    highs = _loaded(matrices, _WINDOW_GAP, {**options, "mip_max_nodes": _MOST_WINDOW_NODES})
    highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(clock.has_lost_patience))
    run(highs)
    solution, is_settled = highs.getSolution(), highs.getInfo().mip_gap <= _CLOSE_ENOUGH
    if not solution.value_valid or highs.getObjectiveValue() >= np.sum(matrices.cost * start):
        return start, is_settled
    return np.array(solution.col_value), is_settled


def solve_milp(
    matrices: Matrices,
    clock: Clock,
    *,
    start: States | None = None,
    share: float = 1.0,
    gap: float | None = None,
    offset: float = 0.0,
    label: str = "",
    is_window: bool = False,
) -> Incumbent | None:
    """The best solution within this share of the time left, or None if there is proved to be none.

    It goes on past its time until it has a solution. `offset` is added to the objective where the
    relative gap is worked out.
    """
    is_easy = is_window and len(matrices.whole) <= _FEW_BINARIES
    options = _PLAIN_BRANCHING | {"presolve": "off"} if is_easy else {}
    highs = _loaded(matrices, clock.effort.gap if gap is None else gap, options)
    until = clock.elapsed + share * clock.left
    highs.changeObjectiveOffset(offset)
    if start is not None:
        highs.setSolution(len(start), matrices.whole.astype(np.int32), start.astype(float))

    def check(event: Any) -> None:
        search = event.data_out
        has_solution = math.isfinite(search.mip_primal_bound)
        gap_text = (
            f"gap {100 * search.mip_gap:.2g} %" if math.isfinite(search.mip_gap) else "no gap yet"
        )
        clock.watch.status = label or (gap_text if has_solution else "no schedule yet")
        is_late = clock.elapsed > until or clock.watch.is_finishing()
        if (is_late and has_solution) or clock.has_lost_patience:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)
    run(highs)
    status, statuses, info = highs.getModelStatus(), highspy.HighsModelStatus, highs.getInfo()
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return None
    if status not in (statuses.kOptimal, statuses.kInterrupt):
        raise TedError(f"the solver gave up ({highs.modelStatusToString(status)}); {OUT_OF_SCALE}")
    if not highs.getSolution().value_valid:
        raise no_schedule_in_time()
    clock.cut_short |= status == statuses.kInterrupt
    bound = info.mip_dual_bound if len(matrices.whole) else info.objective_function_value
    return Incumbent(np.array(highs.getSolution().col_value), bound - offset)
