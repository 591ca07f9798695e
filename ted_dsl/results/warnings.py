"""What a user should know about a result."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.outcome import UNMET_DEMAND, Outcome
from ted_dsl.dispatch.totals import Operation
from ted_dsl.errors import Diagnostic, warning
from ted_dsl.results.commitment import INTERRUPT, Commitment
from ted_dsl.sizing.curtailment.dispatch import Target
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats
from ted_dsl.study.store import Store
from ted_dsl.study.study import Study

_NEGLIGIBLE_MWH = 1.0
_NEGLIGIBLE_MISS = 1e-4  # of a limit
_NEGLIGIBLE_RATE = 1e-3
_AT_LIMIT = 1e-4  # of a size's range
_WORTH_A_WARNING = 0.03  # of the income


def dumping(study: Study, *cases: Operation) -> Iterator[Diagnostic]:
    in_pipes = (
        case.blocks[pipe.name].get("heat_dumped_mwh", 0) for case in cases for pipe in study.pipes
    )
    if (dumped := max(in_pipes, default=0)) > _NEGLIGIBLE_MWH:
        yield warning(
            f"pipes carry heat both ways at once or round a ring, which dumps up to {dumped:,.0f} "
            "MWh a year",
            study.places.get(study.pipes[0].name),
            "real pipes cannot do that; to rule it out, give the pipes of the ring no loss",
        )
    for store in study.of_kind(Store):
        accounts = (item for case in cases for item in case.blocks.get(store.name, {}).items())
        dumped = max((mwh for key, mwh in accounts if key.endswith("_dumped_mwh")), default=0)
        if dumped > _NEGLIGIBLE_MWH:
            yield warning(
                f"{store.name} charges and discharges at once, which dumps up to {dumped:,.0f} MWh "
                "a year",
                study.places.get(store.name),
                "a real one may be unable to; to rule it out, give it efficiencies of 100 %",
            )


def missed_rules(study: Study, before: Operation, after: Operation) -> Iterator[Diagnostic]:
    for rule, share in after.missed.items():
        if max(share, before.missed[rule]) > _NEGLIGIBLE_MISS:
            yield warning(
                f"on forecasts, {rule} is missed by {100 * before.missed[rule]:.2g} % before and "
                f"{100 * share:.2g} % after, in the mean",
                study.places.get(rule) or study.places.get("operation"),
                "the figures do not pay for that; a longer look_ahead may keep it",
            )


def missed_target(study: Study, target: Target | None) -> Iterator[Diagnostic]:
    rule = study.curtailment_target
    if rule and target and target.reached_rate > target.rate + _NEGLIGIBLE_RATE:
        yield warning(
            f"on forecasts the curtailment rate is {100 * target.reached_rate:.3g} %, which is "
            f"above its limit of {100 * target.rate:g} %",
            rule.place,
            "the limit only acts as a price; to keep it, raise the bottoms of the sizes' ranges",
        )


def at_limits(space: Space, point: Floats) -> Iterator[Diagnostic]:
    """Sizes that their range holds back. Zero is no such limit."""
    for column, name in enumerate(space.names):
        low, high = space.lower[column], space.upper[column]
        near = _AT_LIMIT * min(high - low, max(point[column], 1))
        for limit, end, other in ((high, "top", "larger"), (low, "bottom", "smaller")):
            if limit and abs(point[column] - limit) <= near:
                yield warning(
                    f"{name} is at the {end} of its range, {space.worded(column, limit)}",
                    space.study.places.get(name),
                    f"a {other} size may earn more; widen the range to find out",
                )


def too_small_on_fresh(can_run: NDArray[np.bool_]) -> Diagnostic:
    return warning(
        f"in {(~can_run).sum()} of {len(can_run)} fresh samples a boiler or plant of these sizes "
        "leaves demand unmet, before or after; the spread of profit leaves them out",
        hint="it is sized to the coldest sample, with no reserve; add a margin when ordering",
    )


def fails_on_fresh(outcome: Outcome, can_run: NDArray[np.bool_]) -> Diagnostic:
    rules = " and ".join(outcome.violation.constraints if outcome.violation else [UNMET_DEMAND])
    failed = f"{(~can_run).sum()} of {len(can_run)} fresh samples"
    return warning(
        f"these sizes cannot keep {rules} in {failed}, so the profit has no confidence interval",
        hint="use more samples, or loosen the constraint",
    )


def second_opinion(commitment: Commitment | None) -> Iterator[Diagnostic]:
    opinion = commitment and commitment.second_opinion
    if opinion and abs(opinion.income_change) > _WORTH_A_WARNING:
        verb, verdict = ("raise", "low") if opinion.income_change > 0 else ("lower", "high")
        yield warning(
            f"the income may be too {verdict}: in {opinion.days:.3g} days of the first sample, the "
            f"MILP found better stops and modes, which {verb} the income of those days by "
            f"{100 * abs(opinion.income_change):.0f} %",
            hint="--engine lp has the MILP improve whole seasons, on fewer samples",
        )


def cut_short(study: Study, commitment: Commitment | None) -> Iterator[Diagnostic]:
    if commitment and commitment.ended_by:
        limit = f"the time limit of {study.settings.time_limit:.4g} min"
        cause = "Ctrl-C" if commitment.ended_by == INTERRUPT else limit
        yield warning(
            f"{cause} cut the work short: these are the best schedules and sizes found by then, "
            "and the income may be too high or too low",
            study.places.get("solve.time_limit"),
            "another run may differ; allow more time with solve { time_limit = ... }",
        )
