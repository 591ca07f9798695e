"""What a solve found."""

from functools import cached_property
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from ted_dsl.dispatch.outcome import Outcome
from ted_dsl.dispatch.totals import Operation
from ted_dsl.economics.annuity import capital_recovery_factor
from ted_dsl.economics.finance import Finance, appraise
from ted_dsl.errors import Diagnostic
from ted_dsl.results.commitment import Commitment, states_of
from ted_dsl.results.forecasts import OnForecasts
from ted_dsl.results.futures import OverFutures
from ted_dsl.results.validation import Validation
from ted_dsl.samples.periods import lifetime_incomes, period_number, periods_of
from ted_dsl.samples.sampler import demand_sampler
from ted_dsl.samples.variation import Variation, variation_of
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import Plan, make_plan
from ted_dsl.simulation.policy import Policy
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.sizing.curtailment.dispatch import Target
from ted_dsl.sizing.pricing import Bill, price
from ted_dsl.sizing.search import Search
from ted_dsl.sizing.space import Space
from ted_dsl.study.parameter import Floats
from ted_dsl.study.sizes import Design, bought_options, sizes_to_dict
from ted_dsl.study.study import Study

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_NEGLIGIBLE_MWH = 1e-6


def _bounds(study: Study, bound: float | None) -> dict[str, float | None]:
    """An optimizer bounds its objective, and sees the net present value as an annuity."""
    if bound is None or study.economics is None or study.settings.objective != "npv":
        return {"profit_bound": bound, "npv_bound": None}
    recovery = capital_recovery_factor(study.economics.discount_rate, study.economics.lifetime)
    return {"profit_bound": None, "npv_bound": bound / recovery}


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Result:
    """The sizes to build and what they earn. Money is yearly, except the investment.

    Where years or futures differ, each yearly figure is their levelised mean.
    """

    study: Study  # with the samples, seed and optimizer that were used
    options: Options
    engine: str
    samples: int
    sizes: Design
    bill: Bill
    baseline: Operation
    retrofitted: Operation
    sample_profits: Floats  # of each sample that chose the sizes
    search: Search | None  # None where no size is free
    validation: Validation | None  # None where nothing varies, or nothing has a size
    warnings: tuple[Diagnostic, ...]
    curtailment_target: Target | None = None
    commitment: Commitment | None = None  # None where no plant stops or changes mode
    operation: OnForecasts | None = None  # None where the dispatch has perfect foresight
    future: OverFutures | None = None  # None where the spec has no such block
    baseline_sizes: Design = attrs.field(factory=dict)  # of the boilers that would be built anyway
    policy: Policy = attrs.field(factory=Policy)  # how the retrofit runs to keep that target
    _plan: Plan
    _outcomes: tuple[Outcome, Outcome]

    @property
    def currency(self) -> str:
        return self.study.currency

    @property
    def seed(self) -> int:
        return self.study.settings.seed

    @property
    def builds(self) -> bool:
        """Whether anything is built that the baseline lacks."""
        return any(
            any(sizes) for name, sizes in self.sizes.items() if name not in self.baseline_sizes
        )

    @property
    def changes_operation(self) -> bool:
        """Whether anything is built, or the plants run otherwise to keep a curtailment target."""
        return self.builds or self.policy != Policy()

    @property
    def investment(self) -> float:
        return self.bill.investment

    @property
    def annual_cost(self) -> float:
        return self.bill.annual_cost

    @property
    def annual_income(self) -> float:
        return self.baseline.operating_cost - self.retrofitted.operating_cost

    @property
    def annual_profit(self) -> float:
        return self.annual_income - self.annual_cost

    @cached_property
    def total_annual_cost(self) -> float:
        """The operating cost after the retrofit, and the annual cost of all that is built."""
        return self.retrofitted.operating_cost + price(self.study, self.sizes).annual_cost

    @cached_property
    def heat_cost(self) -> float | None:
        """The levelised cost of a MWh of heat; None where the cost also serves a power demand."""
        if any(each.power is not None and each.power.any() for each in self.study.demands):
            return None
        delivered = 0.0
        for period in periods_of(self.study):
            sampler = demand_sampler(period.study)
            heat = np.array([sampler(index).heat.sum() for index in range(self.samples)])
            delivered += period.weight * self._plan.weights.mean(heat)
        delivered *= self.study.season.yearly_weight
        delivered -= self.retrofitted.unserved_heat_mwh
        return self.total_annual_cost / delivered if delivered > _NEGLIGIBLE_MWH else None

    @property
    def income_items(self) -> dict[str, float]:
        """The parts of the income."""
        before, after = self.baseline.cost_items, self.retrofitted.cost_items
        return {item: before[item] - after[item] for item in before}

    @property
    def wind_saved_mwh(self) -> float:
        return self.retrofitted.wind_used_mwh - self.baseline.wind_used_mwh

    @property
    def co2_saved_t(self) -> float:
        return self.baseline.co2_t - self.retrofitted.co2_t

    @property
    def fuels_without_emissions(self) -> list[str]:
        """The plants' fuels for which the spec gives no `emissions`. CO2 leaves them out."""
        study = self.study
        stated = {a.block for a in study.assumptions if a.key == "emissions" and a.written}
        silent = (f.name for f in study.fuels if not f.emissions and f"fuel {f.name}" not in stated)
        return [name for name in silent if any(plant.fuel == name for plant in study.plants)]

    @cached_property
    def variation(self) -> Variation:
        """Which inputs differ between the samples, and which do not."""
        return variation_of(self.study)

    @cached_property
    def finance(self) -> Finance | None:
        """Cash flow, NPV, IRR and the loan; None where the spec has nothing to size."""
        if self.study.economics is None or not self.sizes:
            return None
        p90 = self.validation.exceeded(0.9) if self.validation else None
        before, after = self._outcomes
        return appraise(
            self.study.economics,
            self.study.financing,
            investment=self.investment,
            annual_income=self.annual_income,
            yearly_costs=self.bill.yearly_costs,
            incomes=lifetime_incomes(self.study, after.incomes_over(before)),
            p90_income=None if p90 is None else p90 + self.annual_cost,
            wind_saved_mwh=self.wind_saved_mwh,
            co2_saved_t=self.co2_saved_t,
        )

    def schedule(
        self, sample: int = 0, *, year: int | None = None, future: str | None = None
    ) -> "pd.DataFrame":
        """One sample's dispatch: a row a step, indexed by local time.

        By default it is that of the first simulated `year`, in the first `future` with a chance.

        Columns are `demand.power_mw`, `demand.heat_mw`, `demand.NETWORK.heat_mw` (with several
        networks) and `FARM.available_mw`; then, after `baseline.` and `retrofitted.`,
        `PLANT.power_mw`, `PLANT.heat_mw`, `FARM.power_mw`, `MARKET.import_mw`, `MARKET.export_mw`
        and `PIPE.heat_mw` (as sent); and after `retrofitted.` alone, `TED.boiler_input_mw`,
        `TED.storage_flow_mw` (out of the tank), `TED.heat_mw`, `TED.level_mwh` (at the end of the
        step), `HEAT_PUMP.power_mw` and `HEAT_PUMP.heat_mw`. Other blocks have columns likewise,
        such as `RESERVE.held_mw`, and heat that is not served is in `economics.unserved_heat_mw`.
        """
        import pandas as pd

        options = attrs.evolve(self.options, scheduler=None, progress=None)
        number = period_number(self.study, year, future)
        with _simulation(self, attrs.evolve(self._plan, options=options)) as simulation:
            period, policy = simulation.by_period()[number], self.policy.in_period(number)
            columns = period.schedule_columns(self.sizes, policy, sample)
        season = self.study.season
        times = pd.DatetimeIndex(season.utc_times, tz="UTC", name="time")
        return pd.DataFrame(columns, index=times.tz_convert(season.timezone))

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `--json` prints it."""
        return {
            "format": FORMAT,
            "version": version("ted-dsl"),
            "scenario": self.study.scenario,
            "overrides": dict(self.study.overrides),
            "input_hashes": dict(self.study.input_hashes),
            "currency": self.currency,
            "samples": self.samples,
            "seed": self.seed,
            "engine": self.engine,
            "sizes": sizes_to_dict(self.sizes),
            "details": {name: dict(details) for name, details in self.bill.details.items()},
            "investment": self.investment,
            "annual_cost": self.annual_cost,
            "annual_income": self.annual_income,
            "annual_profit": self.annual_profit,
            "total_annual_cost": self.total_annual_cost,
            "heat_cost": self.heat_cost,
            "objective": self.study.settings.objective,
            "baseline": self.baseline.to_dict() | {"sizes": sizes_to_dict(self.baseline_sizes)},
            "retrofitted": self.retrofitted.to_dict(),
            "fuels_without_emissions": self.fuels_without_emissions,
            "items": {
                "investment": dict(self.bill.investment_items),
                "annual_cost": self.bill.annual_cost_items,
                "annual_income": self.income_items,
            },
            "optimizer": self.search
            and {
                "name": self.search.optimizer,
                **_bounds(self.study, self.search.optimum.bound),
                "evaluations": self.search.evaluations,
                "details": dict(self.search.optimum.details),
            },
            "curtailment_target": self.curtailment_target and attrs.asdict(self.curtailment_target),
            "commitment": self.commitment and self.commitment.to_dict(),
            "operation": self.operation and self.operation.to_dict(),
            "future": self.future and self.future.to_dict(),
            "validation": self.validation and self.validation.to_dict(),
            "variation": self.variation.to_dict(),
            "finance": self.finance and self.finance.to_dict(),
            "warnings": [warning.one_line() for warning in self.warnings],
        }

    def __repr__(self) -> str:
        profit = f"{self.annual_profit:,.0f} {self.currency}"
        return f"<Result {dict(self.sizes)}, annual profit {profit}>"


def space_of(result: Result) -> Space:
    """The sizes among which a result's were chosen."""
    return Space(result.study, result.baseline_sizes, bought_options(result.sizes))


def plan_of(result: Result) -> Plan:
    return result._plan


def outcomes_of(result: Result) -> tuple[Outcome, Outcome]:
    """Each sample's cost and curtailment, before and after."""
    return result._outcomes


def simulation_of(
    result: Result, variant: Study | None = None, wind_scale: float = 1.0
) -> Simulation:
    """The simulation that a result came from, or that of a variant of its study."""
    plan = result._plan
    if variant is not None:
        plan = attrs.evolve(make_plan(variant, result.options), weights=plan.weights)
    return _simulation(result, plan, wind_scale)


def _simulation(result: Result, plan: Plan, wind_scale: float = 1.0) -> Simulation:
    states = states_of(result.commitment)
    return Simulation(plan, baseline=result.baseline_sizes, wind_scale=wind_scale, states=states)
