"""One call of PIQP. Run as a program, it answers pickled requests until its input ends."""

import pickle
import signal
import sys
from typing import Any

_MAX_ITERATIONS = 200
# The method now and then stalls, or takes a program for infeasible; shorter steps cure that.
# Each try has its accuracy, its share of the longest step, and whether it refines each step.
TRIES = ((1e-9, 0.99, False), (1e-9, 0.9, True), (1e-8, 0.75, True), (1e-7, 0.6, True))


def solve(request: list[Any], attempt: int) -> tuple[Any, Any, Any] | None:
    """The values and the duals of equal and of ranged rows, from the arguments of `setup`."""
    import piqp

    solver = piqp.SparseSolver()
    settings, kkt = solver.settings, piqp.KKTSolver
    accuracy, settings.tau, careful = TRIES[attempt]
    settings.kkt_solver = kkt.sparse_ldlt if careful else kkt.sparse_ldlt_ineq_cond
    settings.iterative_refinement_always_enabled, settings.max_iter = careful, _MAX_ITERATIONS
    settings.eps_abs = settings.eps_duality_gap_rel = accuracy
    # Where the limits leave no interior, the duals grow and the gap cannot close further.
    settings.eps_duality_gap_abs = accuracy * (100 if careful else 1)
    settings.eps_rel = accuracy / 10
    solver.setup(*request)
    request.clear()  # the solver has its own copy
    if solver.solve() != piqp.PIQP_SOLVED:
        return None
    result = solver.result
    return result.x.copy(), -result.y, result.z_l - result.z_u


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.dump(solve(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
