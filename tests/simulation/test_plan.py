"""Which methods a study gets, and that `check` says what `solve` then does."""

from unittest.mock import Mock

import pytest
from llvmlite import binding
from typer.testing import CliRunner

import ted_dsl
from ted_dsl.cli.app import app
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan
from ted_dsl.simulation.plan.dispatch import Method
from ted_dsl.simulation.plan.stages import JointMethod, Stage
from ted_dsl.simulation.running.fast_engines import FastEngines
from tests.small_specs import FREE_SIZES, FUXIN, two_hours

STOPS = {"unit.start_cost": "100 CNY"}
RAMP = {"old.power_ramp": "90 MW/h"}


@pytest.mark.parametrize(
    ("changes", "engine", "method", "optimizer", "reason"),
    [
        ({}, "auto", Method.DYNAMIC_PROGRAM, "exact", ""),
        ({}, "lp", Method.PROGRAM, "exact", "the lp engine was asked for"),
        (RAMP, "auto", Method.PROGRAM, "exact", "old.power_ramp (90 MW/h) can bind"),
        (STOPS, "auto", Method.SEARCH, "ipcg", ""),
        (STOPS, "lp", Method.MILP, "ipcg", "the lp engine was asked for"),
    ],
)
def test_check_names_the_methods_that_solve_uses(
    tmp_path, changes, engine, method, optimizer, reason
):
    study = two_hours(tmp_path, FREE_SIZES | changes)
    plan = make_plan(study, Options(engine=engine))
    assert (plan.dispatch.method, plan.dispatch.reason) == (method, reason)
    said = " ".join(ted_dsl.check(study, engine=engine).plan)
    result = ted_dsl.solve(study, engine=engine)
    assert result.search.optimizer == optimizer
    assert f"the {result.engine} engine" in said
    assert f"the optimizer {optimizer}" in said
    assert method.value in said
    assert reason in said


@pytest.mark.parametrize("changes", [{}, STOPS], ids=["linear", "stops"])
def test_where_compiling_is_forbidden_the_general_engine_takes_over(tmp_path, monkeypatch, changes):
    study = two_hours(tmp_path, FREE_SIZES | changes)
    expected = ted_dsl.solve(study).annual_profit
    monkeypatch.setattr(binding, "check_jit_execution", Mock(side_effect=PermissionError))
    monkeypatch.setattr(FastEngines, "get", Mock(side_effect=PermissionError))
    assert "forbids" in " ".join(ted_dsl.check(study).plan)
    result = ted_dsl.solve(study)
    assert (result.engine, result.annual_profit) == ("lp", pytest.approx(expected, rel=2e-3))


def test_stages_grow_from_a_few_samples_to_all():
    plain = make_plan(ted_dsl.load(FUXIN), Options())
    assert plain.stages() == (Stage(200, False, JointMethod.BY_BATCH), Stage(32, False, None))
    stops = make_plan(ted_dsl.load(FUXIN, "plants_stop"), Options())
    assert [stage.samples for stage in stops.stages()] == [200, 16, 2]
    # Fewer samples may be unable to keep a limit on curtailment that all of them keep.
    assert stops.stages(keeps_target=True) == (Stage(200, False, None, passes=105),)


def test_the_command_prints_the_plan_and_takes_threads():
    printed = CliRunner().invoke(app, ["check", str(FUXIN), "--samples", "3", "--threads", "1"])
    assert printed.exit_code == 0
    assert "Samples: 3, and 3 fresh ones check the profit." in printed.stdout
    assert "Sizing: the optimizer exact" in printed.stdout
