"""How a study is solved. `make_plan` decides it once, and all else reads the plan."""

import operator
from typing import NamedTuple

import attrs

from ted_dsl.errors import warning
from ted_dsl.samples.fewer import with_first_samples
from ted_dsl.samples.sampler import is_random, sample_count
from ted_dsl.samples.weights import Weights
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import forecasts
from ted_dsl.simulation.plan.assessment import Assessment, plan_assessment
from ted_dsl.simulation.plan.dispatch import DispatchPlan, Method, choose_method, plan_dispatch
from ted_dsl.simulation.plan.extras import EXTRAS, Extras
from ted_dsl.simulation.plan.optimizer import cannot_prove, choose_optimizer
from ted_dsl.simulation.plan.stages import Stage, Staging, fits_one_milp
from ted_dsl.simulation.plan.traits import Traits, hardest, systems_of, traits_of
from ted_dsl.study.blocks.plants import free_to_shrink
from ted_dsl.study.periods import in_every_period, period_studies, without_forecasts
from ted_dsl.study.study import PluginBlock, Study

MILP_SAMPLES = 4
_PRICES_FOR_A_TARGET = 8
_SAMPLES_FOR_A_START = {"fast": 16, "lp": 2}


class PeriodPlan(NamedTuple):
    traits: Traits
    dispatch: DispatchPlan


@attrs.frozen(eq=False, kw_only=True)
class Plan:
    """The methods of one solve.

    Attributes:
        study: As it is solved, with the number of samples that is used.
        options: As they are used.
        samples: How many choose the sizes.
        fresh_samples: How many more check their profit.
        dispatch: That of the hardest of its periods, as sizing must reckon with it.
        by_period: How each of the distinct years and futures is dispatched.
        optimizer: It is used only where a size is free.
        optimizer_reason: Why it is that one.
    """

    study: Study
    options: Options
    traits: Traits
    samples: int
    fresh_samples: int
    weights: Weights
    dispatch: DispatchPlan
    by_period: tuple[PeriodPlan, ...]
    optimizer: PluginBlock
    optimizer_reason: str
    assessment: Assessment
    extras: Extras

    @property
    def engine(self) -> str:
        return self.dispatch.method.engine

    @property
    def has_linear_costs(self) -> bool:
        return self.traits.curved_prices is None

    @property
    def is_concave(self) -> bool:
        """Whether income is concave in the sizes, so that its tangent planes bound it."""
        return not (self.dispatch.has_states or self.dispatch.is_rolling)

    @property
    def prices_target(self) -> bool:
        """Whether a limit on curtailment is met by sizing at prices on it, and mixing the sizes.

        Otherwise it is kept at every point, since a mix of two good designs may be a poor one,
        and several periods would need a price each.
        """
        return self.is_concave and self.has_linear_costs and self.traits.periods == 1

    @property
    def is_time_limited(self) -> bool:
        """Whether `solve.time_limit` and the first Ctrl-C end the work with the best so far."""
        return self.dispatch.has_states and self.dispatch.is_slow and not self.dispatch.is_rolling

    @property
    def full_passes(self) -> int:
        """About how many passes over all samples a solve takes."""
        traits = self.traits
        at_one_design = _PRICES_FOR_A_TARGET if traits.has_target else 1
        designs = 2 ** min(traits.options, 3) * (2 if traits.free_sizes else 1)
        of_baseline = 4 if traits.builds_boilers else 1
        return of_baseline + designs * at_one_design + (2 if self.fresh_samples else 0)

    @property
    def samples_for_a_start(self) -> int:
        """How many give sizes that are good enough for another search to start from."""
        return min(self.samples, _SAMPLES_FOR_A_START[self.engine])

    def stages(
        self, samples: int | None = None, *, keeps_target: bool = False
    ) -> tuple[Stage, ...]:
        """Those of sizing on the first samples, by default all; the coarsest comes last."""
        return Staging(self.traits, self.dispatch, keeps_target).stages(samples or self.samples)

    @property
    def search_on_forecasts(self) -> forecasts.ForecastSearch:
        return forecasts.search_effort(self.dispatch.method, self.traits, self.samples)

    @property
    def samples_replayed_unasked(self) -> int:
        """How many a report replays on forecasts, for a study that has perfect foresight."""
        rules, season = self.study.operation, self.study.season
        windows = season.steps // rules.in_steps(season.step).known if rules else 0
        return forecasts.samples_replayed(self.dispatch.method, self.traits, windows)

    def with_foresight(self) -> "Plan":
        """That of the same samples, if the whole season were known."""
        if not self.study.operation:
            return self
        plan = make_plan(without_forecasts(self.study), self.options)
        return attrs.evolve(plan, weights=self.weights)

    def for_any_baseline(self) -> "Plan":
        """That of a study whose largest baseline can meet all demand that any baseline can.

        It differs where a plant's multiple is open, since its minimum output grows with that.
        """
        if all(map(operator.is_, map(free_to_shrink, self.study.blocks), self.study.blocks)):
            return self
        return attrs.evolve(self, study=_free_to_shrink(self.study))

    def in_period(self, number: int) -> "Plan":
        """That of one of its periods alone."""
        own = self.by_period[number]
        study = period_studies(self.study)[number]
        return attrs.evolve(
            self, study=study, traits=own.traits, dispatch=own.dispatch, by_period=(own,)
        )

    def on_first(self, samples: int) -> "Plan":
        """The same methods on fewer samples."""
        return attrs.evolve(
            self,
            study=with_first_samples(self.study, samples),
            samples=samples,
            fresh_samples=min(self.fresh_samples, samples),
            weights=Weights(self.weights.by_sample[:samples]),
        )


@in_every_period
def _free_to_shrink(study: Study) -> Study:
    return study.with_blocks(map(free_to_shrink, study.blocks))


def make_plan(study: Study, options: Options) -> Plan:
    """The plan for a study, or the error that says why the options do not suit it."""
    if study.operation:
        return _on_forecasts(study, options)
    periods = [(period, systems_of(period)) for period in period_studies(study)]
    period_traits = [traits_of(period, systems) for period, systems in periods]
    traits = hardest(period_traits)
    optimizer, optimizer_reason = choose_optimizer(study, traits)
    if is_random(study) and not (study.settings.samples or study.winters):
        # A study that is tiny enough is better proved on a few samples than searched on many.
        samples = MILP_SAMPLES if fits_one_milp(traits, MILP_SAMPLES) else sample_count(study)
        if choose_method(traits, samples, options.engine)[0] is Method.MILP:
            study = _with_few_samples(study)
    samples = sample_count(study)
    if traits.states and traits.free_sizes and getattr(optimizer.model, "needs_concave", False):
        if options.engine == "fast" or not fits_one_milp(traits, samples):
            raise cannot_prove(optimizer)
        options = attrs.evolve(options, engine="lp")
    by_period = tuple(
        PeriodPlan(own, plan_dispatch(systems[0], own, samples, options.engine))
        for own, (_, systems) in zip(period_traits, periods, strict=True)
    )
    dispatch = by_period[0].dispatch
    if len(periods) > 1:
        dispatch = plan_dispatch(periods[0][1][0], traits, samples, options.engine)
    return Plan(
        study=study,
        options=options,
        traits=traits,
        samples=samples,
        fresh_samples=samples if traits.has_retrofit and is_random(study) else 0,
        weights=Weights.equal(samples),
        dispatch=dispatch,
        by_period=by_period,
        optimizer=optimizer,
        optimizer_reason=optimizer_reason,
        assessment=plan_assessment(traits, dispatch, samples),
        extras=EXTRAS[dispatch.method],
    )


def _on_forecasts(study: Study, options: Options) -> Plan:
    plan = make_plan(without_forecasts(study), options)

    def rolling(foreseen: Plan | PeriodPlan) -> DispatchPlan:
        return forecasts.rolling_dispatch(
            foreseen.dispatch, foreseen.traits, plan.samples, options.engine
        )

    is_count_open = is_random(study) and not (plan.study.settings.samples or study.winters)
    if rolling(plan).method is Method.ROLLING_PROGRAM and is_count_open:
        plan = make_plan(_with_few_samples(plan.study, "a program for each window"), options)
    as_planned = attrs.evolve(study, settings=plan.study.settings, warnings=plan.study.warnings)
    dispatch = rolling(plan)
    return attrs.evolve(
        plan,
        study=forecasts.with_defaults(as_planned),
        dispatch=dispatch,
        by_period=tuple(own._replace(dispatch=rolling(own)) for own in plan.by_period),
        assessment=Assessment(),
        extras=forecasts.rolling_extras(plan.extras, dispatch.method),
    )


def _with_few_samples(study: Study, need: str = "a mixed-integer program") -> Study:
    few_samples = warning(
        f"only {MILP_SAMPLES} samples are drawn, since each needs {need}",
        study.places.get("solve"),
        "sizes from so few may be far from the best; for more, raise solve.samples and time_limit",
    )
    settings = attrs.evolve(study.settings, samples=MILP_SAMPLES)
    return attrs.evolve(study, settings=settings, warnings=(*study.warnings, few_samples))
