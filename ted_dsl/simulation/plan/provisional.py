"""The plan of a first answer, which the page shows while all samples are under way."""

import attrs

from ted_dsl.samples.fewer import with_first_samples
from ted_dsl.simulation.plan import Plan, make_plan
from ted_dsl.simulation.plan.dispatch import Method

_SAMPLES, _SLOW_SAMPLES = 8, 2
_WORTH_IT = 5  # times as many samples in all, the fresh ones included
_GAP = 2e-3  # of the income, which so few samples do not know nearly as well


def provisional_plan(whole: Plan) -> Plan | None:
    """None where it would gain little."""
    samples = _SAMPLES if whole.dispatch.method is Method.DYNAMIC_PROGRAM else _SLOW_SAMPLES
    if whole.samples + whole.fresh_samples < _WORTH_IT * samples:
        return None
    plan = make_plan(with_first_samples(whole.study, samples), whole.options)
    optimizer = plan.optimizer
    if optimizer.model.name == "exact":
        optimizer = attrs.evolve(optimizer, model=attrs.evolve(optimizer.model, gap=_GAP))
    batch_size = min(plan.dispatch.batch_size, samples // 2)  # for two cores
    by_period = tuple(
        own._replace(dispatch=attrs.evolve(own.dispatch, batch_size=batch_size))
        for own in plan.by_period
    )
    return attrs.evolve(plan, fresh_samples=0, optimizer=optimizer, by_period=by_period)
