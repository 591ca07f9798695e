"""A plan in words, for `check` and for the progress display."""

from collections.abc import Iterator

from ted_dsl.simulation.plan import Plan
from ted_dsl.simulation.plan.assessment import Assessment
from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.simulation.plan.stages import Stage


def slowness(plan: Plan) -> str:
    """Why a pass over the samples is slow, if it is."""
    dispatch = plan.dispatch
    if dispatch.method is Method.MILP:
        return (
            "Stops and modes need a mixed-integer program (MILP), which is slow: "
            f"{dispatch.reason}. {_time_limit(plan)}"
        )
    if dispatch.method is Method.SEARCH_AND_PROGRAM:
        return (
            "Samples need a linear program each after the search over stops and modes, which is "
            f"slow: {dispatch.reason}. {_time_limit(plan)}"
        )
    if dispatch.method is Method.ROLLING_PROGRAM:
        return f"On forecasts, each window needs a program, which is slow: {dispatch.reason}."
    if dispatch.method is Method.PROGRAM:
        kind = "quadratic" if plan.traits.has_curves else "linear"
        return f"Samples need a {kind} program each, which is slow: {dispatch.reason}."
    return ""


def plan_in_words(plan: Plan) -> Iterator[str]:
    """A sentence or two for each choice, with its reason."""
    dispatch = plan.dispatch
    fresh = (
        f", and {plan.fresh_samples:,} fresh ones check the profit" if plan.fresh_samples else ""
    )
    yield f"Samples: {plan.samples:,}{fresh}."
    if plan.traits.periods > 1:
        yield f"Each is run in the {plan.traits.periods} years and futures that differ."
    reason = f", since {dispatch.reason}" if dispatch.reason else ""
    yield f"Dispatch: the {plan.engine} engine{reason}. It uses {dispatch.method.value}."
    if rules := plan.study.operation:
        step = plan.study.season.step
        known, ahead, committed = (step * steps for steps in rules.in_steps(step))
        commitment = f", and plants are committed every {committed:g} h" * dispatch.has_states
        yield f"Operation: on forecasts, planned every {known:g} h for {ahead:g} h{commitment}."
    if plan.traits.free_sizes:
        yield f"Sizing: the optimizer {plan.optimizer.model.name}, since {plan.optimizer_reason}."
        yield f"Stages: {_stages(plan.with_foresight())}."
    if plan.traits.free_sizes and plan.study.operation:
        count = plan.search_on_forecasts.samples
        yield f"A heuristic search then goes on from there with forecasts, on {count:,} of them."
    if plan.assessment.is_wanted and not dispatch.proves_states:
        yield f"Proof: {_assessment(plan.assessment)}."
    if plan.is_time_limited:
        yield _time_limit(plan)


def _time_limit(plan: Plan) -> str:
    minutes = plan.study.settings.time_limit
    return f"The time limit is {minutes:.4g} min (solve.time_limit), and Ctrl-C ends it early."


def _assessment(assessment: Assessment) -> str:
    if not assessment.bounds_if_narrow:
        return "none, since bounds would take too long; the MILP gives a second opinion"
    bound = "the LP relaxation bounds the income"
    if not assessment.bounds_always:
        bound += ", if its bound on the first sample is close"
    return (
        f"{bound}; or else the MILP gives a second opinion" if assessment.second_opinion else bound
    )


def _stages(plan: Plan) -> str:
    stages = plan.stages(keeps_target=plan.traits.has_target and not plan.prices_target)
    if plan.has_linear_costs and stages[0].joint_method:
        return f"{_stage(stages[0])}, {stages[0].joint_method.value} if the optimizer can use that"
    return ", then ".join(map(_stage, reversed(stages)))


def _stage(stage: Stage) -> str:
    samples = f"{stage.samples:,} sample{'' if stage.samples == 1 else 's'}"
    return f"{samples} on the fast engine's stand-in" if stage.relaxed else samples
