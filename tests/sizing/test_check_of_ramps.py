"""`check` shows that samples keep their ramps without a program for each."""

import pytest

import ted_dsl
from ted_dsl.dispatch.general import engine
from ted_dsl.dispatch.general.extremes import Extremes
from ted_dsl.dispatch.general.highs import is_feasible
from tests.small_specs import FUXIN

THREE_DAYS = {"season.length": "3 day", "winter_by_day": "0.6", "winter_by_week": "0.6"}
THREE_DAYS |= {"solve.samples": "20"}


def with_heat_ramps(megawatts, changes=None):
    ramps = {f"{name}.heat_ramp": f"{megawatts} MW/h" for name in ("unit1", "unit3", "peak")}
    return ted_dsl.load(FUXIN, overrides=THREE_DAYS | ramps | (changes or {}))


@pytest.fixture
def shown(monkeypatch):
    """Whether the extremes showed each sample to run, which HiGHS must then confirm."""
    can_run, found = Extremes.can_run, []

    def confirmed(extremes, case):
        found.append(can_run(extremes, case))
        assert not found[-1] or is_feasible(extremes._program.at(case, most_slack=0.0))
        return found[-1]

    monkeypatch.setattr(Extremes, "can_run", confirmed)
    return found


@pytest.mark.parametrize("least_banded_steps", [1, 700])
@pytest.mark.parametrize("curve", [{}, {"unit1.fuel_per_power_squared": "4e-5 t/h/MW^2"}])
def test_easy_ramps_need_no_program_for_any_sample(shown, monkeypatch, curve, least_banded_steps):
    monkeypatch.setattr("ted_dsl.dispatch.general.program._LEAST_BANDED_STEPS", least_banded_steps)
    monkeypatch.delattr(engine.GeneralEngine, "solve")
    assert ted_dsl.check(with_heat_ramps(90, curve)).engine == "lp"
    assert shown == [True] * 40


def test_samples_that_the_extremes_do_not_cover_are_solved(shown):
    assert ted_dsl.check(with_heat_ramps(18)).engine == "lp"
    assert set(shown) == {True, False}


def test_a_sample_that_cannot_keep_its_ramps_gives_the_error_of_solve(shown):
    study, errors = with_heat_ramps(12), []
    for command in (ted_dsl.check, ted_dsl.solve):
        with pytest.raises(ted_dsl.InfeasibleError, match="heat_ramp") as raised:
            command(study)
        errors.append(str(raised.value))
    assert errors[0] == errors[1]
    assert set(shown) == {True, False}
