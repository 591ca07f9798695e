"""Choosing the engine, and running one batch of samples on it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ted_dsl.dispatch.effort import MOST_WHOLE_STATES, Clock, States, Watch
from ted_dsl.dispatch.fast import limits
from ted_dsl.dispatch.general.highs import Basis
from ted_dsl.dispatch.outcome import UNMET_DEMAND, Outcome, Solution, Violation
from ted_dsl.dispatch.rules import obeys
from ted_dsl.dispatch.schedule import Case, Sample, Schedule, Steering
from ted_dsl.dispatch.system import System
from ted_dsl.dispatch.totals import Ledger, curtailed
from ted_dsl.errors import Diagnostic, InfeasibleError, TedError
from ted_dsl.simulation.running.fast_engines import FastEngines
from ted_dsl.simulation.running.job import Answer, Job
from ted_dsl.study.study import Study
from ted_dsl.study.winters import fleets_of

if TYPE_CHECKING:
    from ted_dsl.dispatch.fast.engine import FastEngine
    from ted_dsl.dispatch.general.engine import GeneralEngine

# Threads wait for each other less with larger batches, but a pass needs enough to share out.
_LEAST_BATCH_STEPS, _MOST_BATCH_STEPS, _BATCHES = 30_000, 100_000, 64
_FEW_SAMPLES = 8
# Of the dearest output. It outweighs any smaller real cost, so it is only just large enough to be
# seen: by a solver that ends at a vertex, and by an interior-point method.
_TIE_SHARE, _INTERIOR_TIE_SHARE = 2e-7, 2e-5
_SHORT_LOCK = 12  # steps
# For sizes that are only tried, and else: the least width of the search's beam, that with long
# minimum times, the greatest, and the labels that all the steps of a pass may have together.
_BEAMS = {True: (16, 30, 100, 40_000), False: (16, 100, 1000, 600_000)}


class Engines:
    """What one winter's system needs to be dispatched, each part built when it is first used."""

    def __init__(self, system: System) -> None:
        self.system, self.ledger = system, Ledger(system)
        self.left_out = limits.left_out(system)

    @cached_property
    def general(self) -> "GeneralEngine":
        from ted_dsl.dispatch.general.engine import GeneralEngine  # loads SciPy

        return GeneralEngine(self.system)


class Dispatcher:
    """All that a thread or a remote worker needs in order to run jobs."""

    def __init__(
        self,
        study: Study,
        sampler: Callable[[int | Sequence[int]], Sample],
        samples: int,
        engine: str,
    ) -> None:
        self._samples = samples
        self._study, self.sampler, self._asked_for = study, sampler, engine
        self.systems = [System(each) for each in fleets_of(study)]
        self.system = self.systems[0]  # for all that is the same in every winter
        structural = next(filter(None, map(limits.structural_obstacle, self.systems)), None)
        self._obstacle = structural or limits.rule_obstacle(self.system)
        if engine == "fast" and self._obstacle:
            message = f"the fast engine does not apply: {self._obstacle.message}"
            hint = "leave the engine on auto, or ask for lp"
            raise TedError(Diagnostic(message, self._obstacle.place, hint))
        self.is_long = len(self.system.states) * study.season.steps > MOST_WHOLE_STATES
        if engine == "auto" and not self._obstacle and self._is_worth_proving():
            self._obstacle = Diagnostic("there is nothing to size, so the schedule can be proved")
        self.engine = "lp" if engine == "lp" or self._obstacle else "fast"
        self.watch = Watch()
        # Whether the fast engine cannot solve the study, even without its ramps and constraints.
        self.needs_lp = structural is not None
        self.can_relax = engine != "lp" and not self.needs_lp
        self._engines, self._fast = list(map(Engines, self.systems)), FastEngines()

    def _is_worth_proving(self) -> bool:
        """Whether the MILP is short and needed only once."""
        is_one_season = len(self.systems) == 1 and self._samples == 1
        return (
            bool(self.system.states)
            and is_one_season
            and not (self.is_long or self._study.retrofits)
        )

    @property
    def needs_milp(self) -> bool:
        return self.engine == "lp" and bool(self.system.states)

    @cached_property
    def tie_price(self) -> float:
        """What the runs that break ties pay for a unit of tie penalty; 0 if nothing has one."""
        general = self.engines().general if self.engine == "lp" else None
        is_interior = general and (general.is_interior or general.stencil)
        share = _INTERIOR_TIE_SHARE if is_interior else _TIE_SHARE
        return share * self.system.dearest_output * bool(self.system.tie_penalties)

    def __reduce__(self) -> tuple[Any, ...]:
        return Dispatcher, (self._study, self.sampler, self._samples, self._asked_for)

    def engines(self, number: int = 0) -> Engines:
        """The engines for a sample."""
        return self._engines[number % len(self._engines)]

    def fast(self, case: Case) -> "FastEngine":
        return self._fast.get(self.engines(case.number).system, case.steering)

    def prepare(self, steering: Steering) -> str:
        """Load the engine before several threads ask for it, and say if that will take a while."""
        if self.can_relax and self._fast.get(self.system, steering).must_compile:
            return "Compiling the fast engine. Later runs will find it on disk."
        return ""

    def batch_size(self, relaxed: bool) -> int:
        """How many samples the fast engine takes at once; 1 wherever it cannot.

        It depends on the study alone, so that sums round alike however many threads run.
        """
        is_cyclic = any(tank.cyclic for each in self.system.equipment if (tank := each.storage()))
        is_plain = len(self.systems) == 1 and not (self.system.states or is_cyclic)
        if not is_plain or (self.engine == "lp" and not relaxed):
            return 1
        steps = self.system.season.steps
        wanted = min(max(self._samples * steps // _BATCHES, _LEAST_BATCH_STEPS), _MOST_BATCH_STEPS)
        return min(max(wanted // steps, 1), 64)

    def beam_width(self, is_trial: bool) -> int:
        """As wide as a study's number of steps allows. Long minimum times need more labels."""
        stops = [c.stops for each in self.system.equipment if (c := each.choice()) and c.stops]
        is_locked_long = any(max(each.min_up, each.min_down) > _SHORT_LOCK for each in stops)
        least, least_if_locked, most, labels = _BEAMS[is_trial]
        affordable = labels // (self._samples * self.system.season.steps)
        return min(max(affordable, least_if_locked if is_locked_long else least), most)

    def slowness(self, relaxed: bool) -> str:
        """Why a pass is slow, if it is."""
        if self.engine == "fast" or relaxed:
            return ""
        cause = self._obstacle.message if self._obstacle else "the lp engine was asked for"
        if self.system.states:
            minutes = self._study.settings.time_limit
            return (
                f"Stops and modes need a mixed-integer program (MILP), which is slow: {cause}. "
                f"The time limit is {minutes:.4g} min (solve.time_limit), and Ctrl-C ends it early."
            )
        kind = "quadratic" if self.system.curves else "linear"
        return f"Samples need a {kind} program each, which is slow: {cause}."

    def cases(self, job: Job) -> list[Case]:
        return [self._case(job, number) for number in job.samples]

    def _case(self, job: Job, samples: int | Sequence[int]) -> Case:
        first = samples[0] if isinstance(samples, Sequence) else samples
        sample = self.sampler(samples)
        return Case(first, sample, job.sizes, job.is_baseline, job.steering, job.beam_width)

    def run(self, job: Job) -> Answer:
        """Dispatch a batch: all at once where that works, and else sample by sample."""
        if len(job.samples) > 1:
            batch = self._case(job, job.samples)
            if together := self.fast(batch).solve(batch, schedule=job.totals):
                return Answer(self._outcome(together, self.engines(), job), {}, {})
        parts, bases, states = [], {}, {}
        for case in self.cases(job):
            found, start = self._solve(case, job)
            if isinstance(start, Basis):
                bases[case.number] = start
            elif start is not None:
                states[case.number] = start
            if isinstance(found, Violation):
                parts.append(Outcome(np.array([np.inf]), 0 * found.slope, None, found))
            else:
                parts.append(self._outcome(found, self.engines(case.number), job))
        return Answer(Outcome.join(parts), bases, states)

    @staticmethod
    def _outcome(found: Solution, engines: Engines, job: Job) -> Outcome:
        costs = np.atleast_1d(found.cost)
        if not (job.totals and found.schedule):
            return Outcome(costs, found.slope, None, None, None, found.proof)
        totals = engines.ledger.totals(found.schedule, len(costs))
        costs = costs - engines.system.tie_cost(found.schedule, job.steering)
        sums = dict(zip(totals, np.sum([*totals.values()], axis=1).tolist(), strict=True))
        wasted = np.broadcast_to(curtailed(totals), len(costs))
        return Outcome(costs, found.slope, sums, None, wasted, found.proof)

    def schedule(self, job: Job) -> Schedule:
        """The schedule of the one sample of a job with totals."""
        (case,) = self.cases(job)
        answer, _ = self._solve(case, job, is_shown=True)
        if isinstance(answer, Violation) or answer.schedule is None:
            message = f"these sizes cannot keep the constraints in sample {case.number}"
            raise InfeasibleError(message)
        return answer.schedule

    def _solve(
        self, case: Case, job: Job, *, is_shown: bool = False
    ) -> tuple[Solution | Violation, Basis | States | None]:
        engines, searched = self.engines(case.number), None
        system, clock = engines.system, Clock(job.effort, self.watch)
        # The fast engine's tank must keep its end, so its slopes miss what a freer end is worth.
        if self.can_relax and (
            job.relaxed or case.is_baseline or system.states or not system.soft_ends
        ):
            rules = [] if job.relaxed else engines.left_out
            rules = list(filter(system.binds_baseline, rules)) if case.is_baseline else rules
            to_prove = self.needs_milp and not (self.is_long or job.relaxed)
            found = self.fast(case).solve(case, schedule=job.totals or to_prove or bool(rules))
            # Dropping a rule can only lower the cost, so a schedule that keeps it needs no more.
            keeps = found and obeys(system, found.schedule or {}, case.sizes, rules)
            if found and keeps and not to_prove:
                return found, None
            if found and found.schedule and system.states:
                searched = np.ravel([found.schedule[key] for key in system.states]).astype(np.int8)
            if not found and system.could_build_more(case) and (unmet := self._unmet(case)):
                return unmet, None
        if not system.states:
            basis = (job.bases or {}).get(case.number)
            at_vertex = is_shown or (job.totals and self._samples <= _FEW_SAMPLES)
            return engines.general.solve(case, basis, job.totals, clock, at_vertex=at_vertex)
        starts = (job.states or {}).get(case.number, ())
        return engines.general.solve_with_states(case, starts, searched, job.totals, clock)

    def _unmet(self, case: Case) -> Violation | None:
        """Where the fast engine found no schedule with boilers below their largest size."""
        if self.system.states:  # larger ones will be tried, so it is not worth a MILP
            return Violation(0.0, 0 * case.sizes, case.number, (UNMET_DEMAND,), None)
        costless = case._replace(steering=Steering(ignores_costs=True))
        return self.fast(costless).unmet_demand(costless)
