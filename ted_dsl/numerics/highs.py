"""Starting and running HiGHS. It is imported on first use, since every plugin loads this file."""

from typing import TYPE_CHECKING

from ted_dsl.errors import TedError

if TYPE_CHECKING:
    from highspy import Highs

OUT_OF_SCALE = "look for a size, price or constraint that is out of scale with the others"


def new_solver() -> "Highs":
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # Samples already run in parallel, and a pool for each of their threads can hang on Windows.
    highs.setOptionValue("threads", 1)
    return highs


def run(highs: "Highs") -> None:
    from highspy import HighsStatus

    if highs.run() == HighsStatus.kError and highs.getOptionValue("threads")[1]:
        # HiGHS refuses a count other than that of the pool which the caller's program has started.
        highs.setOptionValue("threads", 0)
        highs.run()


def solved(highs: "Highs") -> bool:
    """Run the solver: True at an optimum, False where the program is infeasible."""
    import highspy

    status = highspy.HighsModelStatus
    verdicts = (status.kOptimal, status.kInfeasible, status.kUnboundedOrInfeasible)
    run(highs)
    if highs.getModelStatus() not in verdicts:
        highs.clearSolver()  # a kept basis can be ill-conditioned; start afresh
        highs.run()
    if highs.getModelStatus() not in verdicts:
        reason = highs.modelStatusToString(highs.getModelStatus())
        raise TedError(f"the solver gave up ({reason}); {OUT_OF_SCALE}")
    return bool(highs.getModelStatus() == status.kOptimal)
