"""How each season is dispatched, and with how much care."""

from enum import Enum
from typing import NamedTuple

import attrs

from ted_dsl.dispatch.effort import MOST_WHOLE_STATES, PROVED_GAP
from ted_dsl.dispatch.system import System
from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.simulation.plan.traits import ProgramTraits, Traits, program_traits_of

# Threads wait for each other less with larger batches, but a pass needs enough to share out.
_LEAST_BATCH_STEPS, _MOST_BATCH_STEPS, _BATCHES = 30_000, 100_000, 64
_LARGEST_BATCH = 64
_MOST_SAMPLES_AT_VERTEX = 8
# Of the dearest output. It outweighs any smaller real cost, so it is only just large enough to be
# seen: by a solver that ends at a vertex, and by an interior-point method.
_TIE_SHARE, _INTERIOR_TIE_SHARE = 2e-7, 2e-5
_SHORT_MINIMUM_TIME = 12  # steps
_TRIAL_GAP = 1e-4
_MOST_MILP_SAMPLES = 8  # with more, no MILP would have the time to prove much
_MOST_BINARIES_IMPROVED = 40_000  # in all samples


class Method(Enum):
    """The way in which a season is dispatched."""

    DYNAMIC_PROGRAM = "dynamic programming, which is exact"
    PROGRAM = "a linear or quadratic program, which is exact"
    SEARCH = "a search over stops and modes, which is a heuristic"
    SEARCH_AND_PROGRAM = (
        "a heuristic search over stops and modes on a simpler stand-in, and then a linear program"
    )
    MILP = "a mixed-integer program (MILP)"
    ROLLING = "dynamic programming on a rolling horizon"
    ROLLING_PROGRAM = "a program for each window of a rolling horizon"

    @property
    def engine(self) -> str:
        """As the flag `--engine` and the JSON name it."""
        return "fast" if self in (Method.DYNAMIC_PROGRAM, Method.SEARCH, Method.ROLLING) else "lp"


class Care(NamedTuple):
    """How well stops and modes are chosen in a pass."""

    beam_width: int  # of the search
    gap: float  # of the cost, at which a MILP stops
    improves: bool = False  # whether the MILP goes through a long season, a window at a time


class _Beam(NamedTuple):
    least: int
    least_with_long_minimum_times: int
    most: int
    labels: int  # that all the steps of a pass may have together


_TRIAL_BEAM, _FINAL_BEAM = _Beam(16, 30, 100, 40_000), _Beam(16, 100, 1000, 600_000)


@attrs.frozen(kw_only=True)
class DispatchPlan:
    """All that a thread or a remote worker is told about the engines.

    Attributes:
        method: That of a sample which the fast engine does not settle.
        reason: Why it is not the fast engine's; empty where it is.
        tries_fast_engine: Whether each sample first goes to the fast engine, without the ramps and
            constraints that this leaves out. A schedule that keeps them anyway is the answer,
            unless its tanks were merged.
        proves_states: Whether the MILP of the whole season goes on from the search's states.
        program: The general engine's; None where the method does not use it.
        batch_size: How many samples the fast engine takes at once.
        tie_price: What the passes that add up totals pay for a unit of tie penalty.
        ends_at_vertex: Whether those passes use the simplex method, so as to blend no schedules.
        trial: For sizes that are only tried.
        final: For the figures of the result.
    """

    method: Method
    reason: str
    has_states: bool
    tries_fast_engine: bool
    proves_states: bool
    program: ProgramTraits | None
    batch_size: int
    tie_price: float
    ends_at_vertex: bool
    trial: Care
    final: Care

    @property
    def is_rolling(self) -> bool:
        """Whether the study is run on forecasts."""
        return self.method in (Method.ROLLING, Method.ROLLING_PROGRAM)

    @property
    def is_slow(self) -> bool:
        """Whether a sample may need the general engine."""
        return self.method.engine == "lp"


def choose_method(traits: Traits, samples: int, engine: str) -> tuple[Method, str]:
    """The method, and why it is not the fast engine's. `engine` is the one asked for."""
    obstacle = traits.obstacle
    if obstacle and engine == "fast":
        message = f"the fast engine does not apply: {obstacle.message}"
        hint = "leave the engine on auto, or ask for lp"
        raise TedError(Diagnostic(message, obstacle.place, hint))
    general = Method.MILP if traits.states else Method.PROGRAM
    if obstacle and traits.states and traits.has_stand_in and engine == "auto":
        is_worth_proving = traits.binaries <= MOST_WHOLE_STATES and samples <= _MOST_MILP_SAMPLES
        return Method.MILP if is_worth_proving else Method.SEARCH_AND_PROGRAM, obstacle.message
    if obstacle:
        return general, obstacle.message
    if engine == "lp":
        return general, "the lp engine was asked for"
    if not traits.states:
        return Method.DYNAMIC_PROGRAM, ""
    is_one_short_season = samples == 1 and traits.binaries <= MOST_WHOLE_STATES
    if engine == "auto" and is_one_short_season and not traits.has_retrofit:
        return Method.MILP, "there is nothing to size, so the schedule can be proved"
    return Method.SEARCH, ""


def plan_dispatch(system: System, traits: Traits, samples: int, engine: str) -> DispatchPlan:
    method, reason = choose_method(traits, samples, engine)
    program = program_traits_of(system) if method.engine == "lp" else None
    proves_states = method is Method.MILP and traits.binaries <= MOST_WHOLE_STATES
    fixes_states = program is not None and bool(traits.states) and not proves_states
    is_interior = program is not None and (program.is_interior or program.is_banded or fixes_states)
    tie_share = _INTERIOR_TIE_SHARE if is_interior else _TIE_SHARE
    trial_gap = _TRIAL_GAP if method is Method.MILP else PROVED_GAP
    # Prices keep a total only roughly, so the MILP shares out what they leave.
    is_worth_improving = traits.has_totals and samples * traits.binaries <= _MOST_BINARIES_IMPROVED
    improves = fixes_states and (method is Method.MILP or is_worth_improving)
    return DispatchPlan(
        method=method,
        reason=reason,
        has_states=bool(traits.states),
        # Even the lp engine starts from the search's states, and so never does worse.
        tries_fast_engine=traits.has_stand_in and (engine != "lp" or bool(traits.states)),
        proves_states=proves_states,
        program=program,
        batch_size=_batch_size(traits, samples),
        tie_price=tie_share * system.dearest_output if system.tie_penalties else 0.0,
        ends_at_vertex=samples <= _MOST_SAMPLES_AT_VERTEX,
        trial=Care(_beam_width(_TRIAL_BEAM, traits, samples), trial_gap),
        final=final_care(traits, samples)._replace(improves=improves),
    )


def final_care(traits: Traits, samples: int) -> Care:
    return Care(_beam_width(_FINAL_BEAM, traits, samples), PROVED_GAP)


def _batch_size(traits: Traits, samples: int) -> int:
    """It depends on the study alone, so that sums round alike however many threads run."""
    if traits.states or traits.has_cyclic_tank or not traits.has_one_fleet:
        return 1
    steps = min(max(samples * traits.steps // _BATCHES, _LEAST_BATCH_STEPS), _MOST_BATCH_STEPS)
    return min(max(steps // traits.steps, 1), _LARGEST_BATCH)


def _beam_width(beam: _Beam, traits: Traits, samples: int) -> int:
    """As wide as a study's number of steps allows. Long minimum times need more labels."""
    if not traits.states:
        return 0
    has_long_times = traits.longest_minimum_time > _SHORT_MINIMUM_TIME
    least = beam.least_with_long_minimum_times if has_long_times else beam.least
    affordable = beam.labels // (samples * traits.steps)
    return min(max(affordable, least), beam.most)
