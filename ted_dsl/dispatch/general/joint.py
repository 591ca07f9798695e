"""The sizes and the dispatch of several samples as one program."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ted_dsl.dispatch.effort import Clock, States
from ted_dsl.dispatch.general.highs import simplex
from ted_dsl.dispatch.general.interior import minimise
from ted_dsl.dispatch.general.matrices import Matrices
from ted_dsl.dispatch.general.milp import solve_milp
from ted_dsl.dispatch.general.program import Program
from ted_dsl.dispatch.general.size_domain import SizeDomain
from ted_dsl.dispatch.schedule import Case
from ted_dsl.study.parameter import Floats


class Part(NamedTuple):
    """One sample, at the largest sizes."""

    program: Program
    case: Case
    weight: float


def size_jointly(parts: Sequence[Part], domain: SizeDomain) -> tuple[Floats, float] | None:
    """The best point, and a lower bound on its cost plus the mean operating cost."""
    money, constant = _money(parts)
    found = minimise(_joined(parts, domain._replace(cost=domain.cost / money)), tries=slice(2))
    return found and (found.values[-len(domain.lower) :], money * found.bound + constant)


def size_with_states(
    parts: Sequence[Part],
    domain: SizeDomain,
    starts: Sequence[States],
    clock: Clock,
) -> tuple[Floats, float, list[States]] | None:
    """As `size_jointly`, but as one MILP; each sample's states come last."""
    money, constant = _money(parts)
    joined = _joined(parts, domain._replace(cost=domain.cost / money))
    start = np.concatenate(starts) if len(starts) == len(parts) else None
    if not (found := solve_milp(joined, clock, start=start, offset=constant / money)):
        return None
    states = found.values[joined.whole].round().astype(np.int8)
    # With the states fixed, the sizes keep every limit to the tighter tolerance of an LP.
    exact, _ = simplex(joined.with_states(states)) or (found, None)
    point = exact.values[-len(domain.lower) :]
    return point, money * found.bound + constant, np.split(states, len(parts))


def _money(parts: Sequence[Part]) -> tuple[float, float]:
    """The mean yearly cost is a factor times the objective, plus a constant."""
    first, weights = parts[0], [part.weight for part in parts]
    hours = first.program.system.season.yearly_weight
    unavoidable = [part.program.system.unavoidable_cost(part.case) for part in parts]
    factor = hours * first.program.cost_scale * first.weight / sum(weights)
    return factor, hours * float(np.average(unavoidable, weights=weights))


def _joined(parts: Sequence[Part], domain: SizeDomain) -> Matrices:
    """Each sample's columns, then the point's."""
    own, shared = zip(*(_sized(part.program, part.case, domain) for part in parts), strict=True)
    scales = np.array([part.weight * part.program.cost_scale for part in parts])
    scales /= scales[0]
    costs, hessians = (
        [scale * getattr(each, part) for scale, each in zip(scales, own, strict=True)]
        for part in ("cost", "hessian")
    )
    starts = np.cumsum([0, *(len(each.cost) for each in own)])
    blocks = [
        [sparse.block_diag([each.matrix for each in own]), sparse.vstack(shared)],
        [None, sparse.csr_array(domain.rows)],
    ]
    return Matrices(
        np.concatenate([*costs, domain.cost]),
        sparse.block_diag([*hessians, sparse.csc_array(2 * domain.cost.shape)], "csc"),
        sparse.block_array(blocks, format="csr"),
        np.concatenate([*(each.lower for each in own), domain.lower]),
        np.concatenate([*(each.upper for each in own), domain.upper]),
        np.concatenate([*(each.row_lower for each in own), np.full(len(domain.limits), -np.inf)]),
        np.concatenate([*(each.row_upper for each in own), domain.limits]),
        np.concatenate([each.whole + start for each, start in zip(own, starts, strict=False)]),
    )


def _sized(program: Program, case: Case, domain: SizeDomain) -> tuple[Matrices, sparse.csr_array]:
    """One sample's program with its sizes left open, and its rows' coefficients of the point."""
    given, steps = program.at(case), program.steps
    columns, signs, shares, sizes = [np.zeros(0, int)], [np.zeros(0)], [np.zeros(0)], []
    # A size's limit on a variable becomes a row: sign * (variable - share * size) <= 0.
    for run, size in program.size_of_run.items():
        for sign, share in ((1.0, program.upper[run]), (-1.0, program.lower[run])):
            if domain.matrix[size].any() and len(where := np.flatnonzero(share)):
                columns.append(run * steps + where)
                signs.append(np.full(len(where), sign))
                shares.append(-sign * share[where])
                sizes += [size] * len(where)
    rows = np.arange(len(sizes))
    places = rows, np.concatenate(columns)
    limited = sparse.csr_array((np.concatenate(signs), places), (len(rows), program.columns))
    shape = len(rows), len(domain.offset)
    limiting = sparse.csr_array((np.concatenate(shares), (rows, sizes)), shape)
    # The program's own rows hold the largest sizes, and must be left with the fixed part alone.
    shift = program.in_sizes @ (case.sizes - domain.offset)
    opened = given._replace(
        matrix=sparse.vstack([given.matrix, limited]),
        row_lower=np.append(given.row_lower + shift, np.full(len(rows), -np.inf)),
        row_upper=np.append(given.row_upper + shift, -(limiting @ domain.offset)),
    )
    return opened, sparse.vstack([program.in_sizes, limiting]) @ sparse.csr_array(domain.matrix)
