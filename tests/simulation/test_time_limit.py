"""A time-limited solve, on a clock that moves by a second for each sample that is dispatched."""

from types import SimpleNamespace

import pytest

import ted_dsl
from ted_dsl.simulation import control
from ted_dsl.simulation.running.dispatcher import Dispatcher
from ted_dsl.solving import pilot
from tests.small_specs import FREE_SIZES, two_hours

OLD_TANK = "ted old_tank { existing = true, boiler_power = 0, storage_power = 1 MW"
OLD_TANK += ", storage_energy = 2 MWh }"
RANDOM_STOPS = {"unit.start_cost": "100 CNY", "town.power_uncertainty": "1 %"}


@pytest.fixture
def clock(monkeypatch):
    now, run = SimpleNamespace(seconds=0.0), Dispatcher.run

    def taking_a_second(dispatcher, job):
        now.seconds += 0.0 if job.relaxed else 1.0
        return run(dispatcher, job)

    monkeypatch.setattr(Dispatcher, "run", taking_a_second)
    for module in (control, pilot):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    return now


def study(folder, samples, changes=None):
    limits = {"solve.samples": samples, "solve.time_limit": "2 min"}
    return two_hours(folder, RANDOM_STOPS | limits | (changes or {}), OLD_TANK)


def test_samples_that_cannot_fit_are_cut_at_the_start(tmp_path, clock):
    notes = []
    result = ted_dsl.solve(
        study(tmp_path, 200), threads=1, progress=lambda p: notes.append((clock.seconds, p.note))
    )
    assert 12 <= result.samples == result.validation.samples < 30
    assert result.commitment.ended_by is None
    said_at = next(seconds for seconds, note in notes if "200 samples would take" in note)
    assert said_at <= 2
    assert f"only the first {result.samples} are used" in result.warnings[-1].message
    same = ted_dsl.solve(study(tmp_path, result.samples, {"solve.time_limit": "9 h"}))
    assert result.annual_profit == pytest.approx(same.annual_profit)


@pytest.mark.parametrize("stage", ["Baseline", "Sizing", "Dispatching the chosen", "Checking"])
def test_finishing_early_takes_seconds_and_leaves_figures_that_belong_together(
    tmp_path, clock, stage
):
    interrupt, pressed = ted_dsl.Interrupt(), []

    def press(progress):
        if progress.stage.startswith(stage) and progress.done == 3 and not pressed:
            pressed.append(clock.seconds)
            interrupt.finish_early()

    sizes = FREE_SIZES if stage == "Sizing" else {}
    long = study(tmp_path, 40, sizes | {"solve.time_limit": "9 h"})
    result = ted_dsl.solve(long, threads=1, progress=press, interrupt=interrupt)
    assert clock.seconds - pressed[0] <= 30
    assert result.commitment.ended_by == "interrupt"
    units = ("MW", "MW", "MWh")
    chosen = zip(FREE_SIZES, result.sizes["retrofit"], units, strict=True)
    at_them = {key: f"{size} {unit}" for key, size, unit in chosen} | {"solve.time_limit": "9 h"}
    same = ted_dsl.solve(study(tmp_path, result.samples, at_them))
    assert result.annual_profit == pytest.approx(same.annual_profit, rel=1e-5)


def test_the_limit_holds_where_samples_take_longer_than_the_first_did(tmp_path, clock):
    def slow_down(progress):
        if progress.stage.startswith("Dispatching the chosen") and progress.done:
            clock.seconds += 15

    result = ted_dsl.solve(study(tmp_path, 16), threads=1, progress=slow_down)
    assert clock.seconds <= 120 + 30
    assert 1 < result.samples < 16
    assert result.commitment.ended_by == "time limit"


def test_a_quick_milp_is_not_called_slow(tmp_path, clock):
    notes = {}
    options = {"engine": "lp", "progress": lambda p: notes.setdefault(p.note, clock.seconds)}
    ted_dsl.solve(study(tmp_path, 1), **options)
    assert not [note for note in notes if "slow" in note]
    ted_dsl.solve(study(tmp_path, 6), **options)
    assert [note for note in notes if "slow" in note]
