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
    minimum = minimise(_joined(parts, domain._replace(cost=domain.cost / money)), tries=slice(2))
    if minimum is None:
        return None
    return minimum.values[-len(domain.lower) :], money * minimum.bound + constant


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
    incumbent = solve_milp(joined, clock, start=start, offset=constant / money)
    if incumbent is None:
        return None
    states = incumbent.values[joined.whole].round().astype(np.int8)
    # With the states fixed, the sizes keep every limit to the tighter tolerance of an LP.
    exact, _ = simplex(joined.with_states(states)) or (incumbent, None)
    point = exact.values[-len(domain.lower) :]
    counts = [len(part.program.system.states) * part.program.steps for part in parts]
    return point, money * incumbent.bound + constant, np.split(states, np.cumsum(counts)[:-1])


def _money(parts: Sequence[Part]) -> tuple[float, float]:
    """The mean yearly cost is a factor times the objective, plus a constant."""
    first, weights = parts[0], [part.weight for part in parts]
    hours = first.program.system.season.yearly_weight
    unavoidable = [part.program.system.unavoidable_cost(part.case) for part in parts]
    factor = hours * first.program.cost_scale * first.weight / sum(weights)
    return factor, hours * float(np.average(unavoidable, weights=weights))


def _joined(parts: Sequence[Part], domain: SizeDomain) -> Matrices:
    """Each sample's columns, then the point's."""
    samples, shared = zip(*(_sized(part.program, part.case, domain) for part in parts), strict=True)
    scales = np.array([part.weight * part.program.cost_scale for part in parts])
    scales /= scales[0]
    costs = [scale * sample.cost for scale, sample in zip(scales, samples, strict=True)]
    hessians = [scale * sample.hessian for scale, sample in zip(scales, samples, strict=True)]
    starts = np.cumsum([0, *(len(sample.cost) for sample in samples)])
    blocks = [
        [sparse.block_diag([sample.matrix for sample in samples]), sparse.vstack(shared)],
        [None, sparse.csr_array(domain.rows)],
    ]
    return Matrices(
        np.concatenate([*costs, domain.cost]),
        sparse.block_diag([*hessians, sparse.csc_array(2 * domain.cost.shape)], "csc"),
        sparse.block_array(blocks, format="csr"),
        np.concatenate([*(sample.lower for sample in samples), domain.lower]),
        np.concatenate([*(sample.upper for sample in samples), domain.upper]),
        np.concatenate(
            [*(sample.row_lower for sample in samples), np.full(len(domain.limits), -np.inf)]
        ),
        np.concatenate([*(sample.row_upper for sample in samples), domain.limits]),
        np.concatenate(
            [sample.whole + start for sample, start in zip(samples, starts, strict=False)]
        ),
    )


def _sized(program: Program, case: Case, domain: SizeDomain) -> tuple[Matrices, sparse.csr_array]:
    """One sample's program with its sizes left open, and its rows' coefficients of the point."""
    matrices, steps, upper = program.at(case), program.steps, program.upper_in(case.sample)
    columns, signs, shares, sizes = [np.zeros(0, int)], [np.zeros(0)], [np.zeros(0)], []
    # A size's limit on a variable becomes a row: sign * (variable - share * size) <= 0.
    for run, size in program.size_of_run.items():
        for sign, share in ((1.0, upper[run]), (-1.0, program.lower[run])):
            where = np.flatnonzero(share)
            if domain.matrix[size].any() and len(where):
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
    opened = matrices._replace(
        matrix=sparse.vstack([matrices.matrix, limited]),
        row_lower=np.append(matrices.row_lower + shift, np.full(len(rows), -np.inf)),
        row_upper=np.append(matrices.row_upper + shift, -(limiting @ domain.offset)),
    )
    return opened, sparse.vstack([program.in_sizes, limiting]) @ sparse.csr_array(domain.matrix)
