"""The stages of sizing: the study itself, and ever cheaper stand-ins whose optimum lies nearby."""

from enum import Enum
from typing import NamedTuple

import attrs

from ted_dsl.dispatch.general.piqp_pool import MOST_COLUMNS
from ted_dsl.simulation.plan.dispatch import DispatchPlan, Method
from ted_dsl.simulation.plan.traits import Traits

_COARSE_SAMPLES, _COARSE_SLOW_SAMPLES = 32, 2
_SHRINK, _SHRINK_WITH_STATES = 32, 12  # from the samples of one stage to those of the next
_LEAST_SHRINK = 3
_FEW_SIZES = 6  # cutting planes settle so many in a few dozen passes
_LEAST_BATCHED_SAMPLES = {"fast": 96, "lp": 9}
_STEPS_WORTH_ONE_PROGRAM = 9000
_MOST_BINARIES_WITH_SIZES = 3000
# The passes of a search with stops or modes, for each size.
_PASSES_FROM_SCRATCH = (35, 25, 13)  # in the coarsest of one, two, and more stages
_PASSES_IN_BETWEEN, _MOST_PASSES = 5, 150
_CHEAP_STEPS = 60_000  # a stage gets more passes for as long as they dispatch no more steps
_PASSES_TO_CONFIRM = 3  # for all sizes together


class JointMethod(Enum):
    """A way to solve sizes and dispatch together, where costs are linear."""

    ONE_PROGRAM = "in one program with the dispatch"
    BY_BATCH = "by Benders decomposition on batches of samples"


class Stage(NamedTuple):
    samples: int  # the first so many
    relaxed: bool  # on the fast engine, without the ramps and constraints that this leaves out
    joint_method: JointMethod | None  # None where sizes are only tried one after another
    passes: int = 0  # that a search can afford where plants stop or change mode


def fits_one_milp(traits: Traits, samples: int) -> bool:
    """Whether the sizes and the states of all these samples are worth trying in one MILP."""
    is_small = samples * traits.periods * traits.binaries <= _MOST_BINARIES_WITH_SIZES
    return is_small and not (traits.has_curves or traits.has_soft_ends or traits.has_target)


@attrs.frozen
class Staging:
    """With `keeps_target`, every point must keep the limit on curtailment, and not pay for it."""

    traits: Traits
    dispatch: DispatchPlan
    keeps_target: bool

    def stages(self, samples: int) -> tuple[Stage, ...]:
        """From the stage on all these samples to the coarsest."""
        if not self.traits.states:
            return self._from(self._stage(samples, relaxed=False))
        if not (self.dispatch.is_slow and self.dispatch.tries_fast_engine):
            return self._with_passes(self._from(self._stage(samples, relaxed=False)))
        # The fast engine searches as it would on its own, and the exact stage only confirms that.
        stand_ins = self._with_passes(self._from(self._stage(samples, relaxed=True)))
        if stand_ins[0].passes < _PASSES_IN_BETWEEN * self.traits.free_sizes:
            stand_ins = stand_ins[1:]  # it would only confirm too
        return self._stage(samples, relaxed=False)._replace(passes=_PASSES_TO_CONFIRM), *stand_ins

    def _from(self, first: Stage) -> tuple[Stage, ...]:
        stages = [first]
        while coarser := self._coarser(stages[-1], is_first=len(stages) == 1):
            stages.append(coarser)
        return tuple(stages)

    def _with_passes(self, stages: tuple[Stage, ...]) -> tuple[Stage, ...]:
        """The coarsest searches the whole ranges, and the more closely the fewer stages follow."""
        sizes, count = self.traits.free_sizes, len(stages)
        passes = [_PASSES_TO_CONFIRM, *[_PASSES_IN_BETWEEN * sizes] * (count - 1)]
        passes[-1] = _PASSES_FROM_SCRATCH[min(count, len(_PASSES_FROM_SCRATCH)) - 1] * sizes
        return tuple(
            stage._replace(passes=max(least, self._cheap_passes(stage) * sizes))
            for stage, least in zip(stages, passes, strict=True)
        )

    def _cheap_passes(self, stage: Stage) -> int:
        """Those for each size that take no time worth saving, as in a short season."""
        if self.dispatch.is_slow and not stage.relaxed:
            return 0
        return min(_CHEAP_STEPS // (stage.samples * self.traits.steps), _MOST_PASSES)

    def _stage(self, samples: int, relaxed: bool) -> Stage:
        if self._goes_by_batch(samples, relaxed):
            return Stage(samples, relaxed, JointMethod.BY_BATCH)
        if samples <= self._samples_at_once(samples, relaxed):
            return Stage(samples, relaxed, JointMethod.ONE_PROGRAM)
        return Stage(samples, relaxed, None)

    def _coarser(self, stage: Stage, is_first: bool) -> Stage | None:
        samples, relaxed = stage.samples, stage.relaxed
        is_slow = self.dispatch.is_slow and not relaxed
        if is_slow and self.dispatch.tries_fast_engine:
            return self._stage(samples, relaxed=True)
        if self.keeps_target:
            return None  # fewer samples may be unable to keep it
        if is_slow:
            fewer = max(samples // _SHRINK, _COARSE_SLOW_SAMPLES)
        elif self.traits.states:
            # An even number keeps two cores busy. Two will do only if another search follows.
            fewer = 2 * max(samples // (2 * _SHRINK_WITH_STATES), 2 if is_first else 1)
        else:
            fewer = max(samples // _SHRINK, _COARSE_SAMPLES)
        if 0 < (at_once := self._samples_at_once(samples, relaxed)) < samples:
            return self._stage(min(fewer, at_once), relaxed)
        return self._stage(fewer, relaxed) if samples >= _LEAST_SHRINK * fewer else None

    def _samples_at_once(self, samples: int, relaxed: bool) -> int:
        """How many samples one program should hold; none where dispatching is the faster."""
        traits, program = self.traits, self.dispatch.program
        if self.keeps_target or traits.has_soft_ends or relaxed:
            return 0
        if traits.states:
            fits = self.dispatch.method is Method.MILP and fits_one_milp(traits, samples)
            return samples if fits else 0
        if program and not traits.has_stand_in:
            has_no_other_way = program.is_interior or traits.free_sizes > _FEW_SIZES
            columns = MOST_COLUMNS if has_no_other_way else MOST_COLUMNS // 4
            return columns // (traits.periods * program.columns)
        # A boiler's size lies on the edge of what can run, which cuts approach slowly.
        is_small = samples * traits.periods * traits.steps <= _STEPS_WORTH_ONE_PROGRAM
        return samples if traits.builds_boilers and is_small else 0

    def _goes_by_batch(self, samples: int, relaxed: bool) -> bool:
        """Where there are many samples, and one program for all of them is not the quicker."""
        program = self.dispatch.program
        if self.keeps_target or self.traits.states:
            return False
        if program is None or relaxed:
            return samples >= _LEAST_BATCHED_SAMPLES["fast"] and not self.traits.builds_boilers
        is_quicker = program.is_banded or samples > self._samples_at_once(samples, relaxed)
        return samples >= _LEAST_BATCHED_SAMPLES["lp"] and is_quicker
