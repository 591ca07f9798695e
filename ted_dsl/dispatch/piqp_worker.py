"""One call of PIQP. Run as a program, it answers pickled requests until its input ends."""

import pickle
import signal
import sys
from typing import Any

_ACCURACY = 1e-9  # of residuals and of the gap
_MAX_ITERATIONS = 250


def solve(request: list[Any]) -> tuple[Any, Any, Any] | None:
    """The values and the duals of equal and of ranged rows, from the arguments of `setup`."""
    import piqp

    solver = piqp.SparseSolver()
    settings = solver.settings
    settings.kkt_solver = piqp.KKTSolver.sparse_ldlt_ineq_cond
    settings.max_iter = _MAX_ITERATIONS
    settings.eps_abs = settings.eps_duality_gap_abs = _ACCURACY
    settings.eps_rel, settings.eps_duality_gap_rel = _ACCURACY / 10, _ACCURACY
    solver.setup(*request)
    request.clear()  # the solver has its own copy
    if solver.solve() != piqp.PIQP_SOLVED:
        return None
    found = solver.result
    return found.x.copy(), -found.y, found.z_l - found.z_u


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        pickle.dump(solve(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
