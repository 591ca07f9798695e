"""One mixed-integer linear program on HiGHS, which never runs unwatched."""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.general.highs import load
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.numerics.highs import OUT_OF_SCALE, run
from ted_dsl.study.parameter import Floats


class Incumbent(NamedTuple):
    values: Floats
    bound: float  # no solution has a lower objective


def solve_milp(
    matrices: Matrices,
    clock: Clock,
    *,
    start: States | None = None,
    share: float = 1.0,
    gap: float | None = None,
    offset: float = 0.0,
    label: str = "",
) -> Incumbent | None:
    """The best solution within this share of the time left, or None if there is proved to be none.

    It goes on past its time until it has a solution. `offset` is added to the objective where the
    relative gap is worked out.
    """
    highs, until = load(matrices), clock.elapsed + share * clock.left
    highs.setOptionValue("mip_rel_gap", clock.effort.gap if gap is None else gap)
    # The default would let a plant that is off run a thousandth of a MW.
    highs.setOptionValue("mip_feasibility_tolerance", 1e-8)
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
        has_lost_patience = clock.elapsed > max(clock.effort.patience, until)
        if (is_late and has_solution) or has_lost_patience or clock.watch.is_abandoned:
            event.interrupt()

    highs.cbMipInterrupt.subscribe(check)
    run(highs)
    status, statuses, info = highs.getModelStatus(), highspy.HighsModelStatus, highs.getInfo()
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return None
    if status not in (statuses.kOptimal, statuses.kInterrupt):
        raise TedError(f"the solver gave up ({highs.modelStatusToString(status)}); {OUT_OF_SCALE}")
    if not highs.getSolution().value_valid:
        message = "within its time limit the MILP found no schedule, nor that there is none"
        hint = "allow more with solve { time_limit = 1 h }, or shorten the season"
        raise TedError(Diagnostic(message, None, hint))
    clock.cut_short |= status == statuses.kInterrupt
    bound = info.mip_dual_bound if len(matrices.whole) else info.objective_function_value
    return Incumbent(np.array(highs.getSolution().col_value), bound - offset)
