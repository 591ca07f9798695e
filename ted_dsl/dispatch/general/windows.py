"""A long season's MILP on a rolling horizon: a few days at a time, each with a look ahead."""

import numpy as np

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.general.highs import simplex
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.dispatch.general.milp import no_schedule_in_time, solve_milp
from ted_dsl.dispatch.general.program import Program

_HOURS_KEPT, _HOURS_AHEAD = 48, 24
_GAP = 1e-4


def in_windows(program: Program, matrices: Matrices, clock: Clock) -> States | None:
    """States for the whole season; None if even its first part has none.

    They may break a constraint on totals, which each window sees only through a forecast.
    """
    steps, system = program.steps, program.system
    kept = max(round(_HOURS_KEPT / system.season.step), 1)
    longest = max((equation.first_step + 1 for equation in system.equations), default=1)
    ahead = max(round(_HOURS_AHEAD / system.season.step), longest)
    tangent_rows = len(matrices.row_lower) - len(program.is_total)
    step_of_row = np.append(program.step_of_row, np.arange(tangent_rows) % steps)
    is_total = np.append(program.is_total, np.zeros(tangent_rows, bool))
    step_of_column = np.arange(len(matrices.cost)) % steps
    values = np.zeros(len(matrices.cost))
    # The relaxation tells how much of a total the later windows will want.
    if (step_of_column[matrices.matrix[is_total].indices] < steps - 1).any():
        relaxed = simplex(matrices)
        if relaxed is None:
            return None
        values = relaxed[0].values
    begin, end = 0, min(kept + ahead, steps)
    while True:
        if clock.has_lost_patience:
            raise no_schedule_in_time()
        columns = (begin <= step_of_column) & (step_of_column < end)
        own = (begin <= step_of_row) & (step_of_row < end) & ~is_total
        share = min(kept / (steps - end + kept), 1.0)
        label = f"day {begin * system.season.step / 24 + 1:.0f} of {system.season.days}"
        # A window may drop the totals, unless it is the last and earlier ones can be reopened.
        may_drop_totals = end < steps or begin == 0
        for rows in [own | is_total, own] if may_drop_totals else [own | is_total]:
            part = matrices.part(values, columns, rows)
            incumbent = solve_milp(part, clock, share=share, gap=_GAP, label=label, is_window=True)
            if incumbent:
                break
        if incumbent:
            values[columns] = incumbent.values
            values[matrices.whole] = np.where(columns, values.round(), values)[matrices.whole]
            if end == steps:
                return values[matrices.whole].astype(np.int8)
            begin, end = end - ahead, min(end + kept, steps)
        elif begin:  # earlier choices led into a dead end, so they are opened again
            begin = max(2 * begin - end, 0)
        else:
            return None
