"""The banded interior-point method beside HiGHS and PIQP, and sizing by batch beside plain cuts."""

from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import assume, given
from llvmlite import binding

import ted_dsl
from ted_dsl.dispatch.general import interior
from ted_dsl.dispatch.general.banded import elimination, method
from ted_dsl.dispatch.general.banded.stencil import stencil_of
from ted_dsl.dispatch.general.banded.sweeps import Sweeps
from ted_dsl.dispatch.general.highs import simplex
from ted_dsl.samples.sampler import Sampler
from ted_dsl.simulation.options import Options
from ted_dsl.simulation.plan import make_plan, stages
from ted_dsl.simulation.simulation import Simulation
from ted_dsl.study.blocks.ted import Sizes
from tests.properties.fleets import design, everyday, regions, sizes
from tests.small_specs import FUXIN, write

TWO_NETWORKS = FUXIN.with_name("two_networks.ted")
FOUR_DAYS = {"season.length": "4 day", "season.per_year": "38", "solve.samples": "12"}
FOUR_DAYS |= {"winter_by_day": "0.4", "winter_by_week": "0.4"}
NOON = f"\nlet noon = {[-9] * 12 + [1.5] + [-9] * 11}"


def first_sample(study):
    return Sampler(study)(0)


def programs(study, chosen):
    with Simulation(make_plan(study, Options(engine="lp", threads=1))) as simulation:
        program = simulation.dispatcher.engines().general.program
        for each in (None, chosen):
            (case,) = simulation.dispatcher.cases(simulation.job(each, range(1)))
            yield program, program.at(case, most_slack=0.0)


@given(regions() | everyday(regions()), sizes, sizes)
def test_an_answer_is_the_least_cost_and_its_slope_gives_a_valid_cut(study, size, other):
    elsewhere = [*programs(study, design(study, other))][1][1]
    for program, matrices in programs(study, design(study, size)):
        stencil = None if program.elastic else stencil_of(program)
        found = stencil and method.minimise(stencil, matrices)
        assume(found)  # the method may decline a program, but the test fails if it declines all
        slack = 1e-6 * (np.abs(matrices.cost * found.values).sum() + abs(found.objective)) + 1e-6
        assert found.objective == pytest.approx(least_of(matrices), abs=slack)
    step = np.subtract(*(program.system.sizes_of(design(study, each)) for each in (other, size)))
    assert (
        least_of(elsewhere)
        >= found.objective + program.slope(found, first_sample(study)) @ step - slack
    )


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("", {"north_ted.cyclic": "true", "south_ted.cyclic": "true"}),
        ("total(north_station.power) <= 20 GWh", {}),
        ("mean(river.power) == 300 MW\n total(trunk.heat) >= 4 GWh", {"north_ted.cyclic": "true"}),
        (
            "total(south_ted.boiler_input) <= 3 h * south_ted.boiler_power",
            {"north_ted.end_level": 0},
        ),
    ],
    ids=["cyclic", "ceiling", "equality and floor", "full-load hours"],
)
def test_totals_and_cyclic_tanks_give_the_cost_and_slopes_of_highs(tmp_path, rule, changes):
    def retrofitted(rule, changes):
        text = f'include "{TWO_NETWORKS.as_posix()}"\nconstraint c {{ {rule} }}'
        study = ted_dsl.load(write(tmp_path, text), overrides=FOUR_DAYS | changes)
        return [*programs(study, design(study, Sizes(31.0, 47.0, 613.0)))][1]

    program, matrices = retrofitted(rule, changes)
    sample = first_sample(program.system.study)
    found, expected = method.minimise(stencil_of(program), matrices), simplex(matrices)[0]
    assert found.objective == pytest.approx(expected.objective, rel=1e-8)
    assert found.objective != pytest.approx(least_of(retrofitted("", {})[1]), rel=1e-6)
    assert program.slope(found, sample) == pytest.approx(
        program.slope(expected, sample), rel=1e-4, abs=1e-3
    )


def least_of(matrices):
    found = interior.minimise(matrices, slice(4)) if matrices.hessian.nnz else simplex(matrices)[0]
    return found.objective


@pytest.fixture
def answers(monkeypatch):
    """Whether the method settled on each program. It is used even for short seasons."""
    minimise, settled = method.minimise, []

    def recorded(*arguments):
        settled.append(bool(found := minimise(*arguments)))
        return found

    monkeypatch.setattr("ted_dsl.dispatch.general.program._LEAST_BANDED_STEPS", 1)
    monkeypatch.setattr(method, "minimise", recorded)
    return settled


@pytest.mark.parametrize(
    ("extra", "per_year"),
    [
        ("", 38),
        ("constraint bank { investment <= 3e7 CNY }", 38),
        ("constraint tied { north_ted.storage_energy == south_ted.storage_energy + 50 MWh }", 38),
        ("", 0.1),
        ("constraint held { north_ted.heat >= 100 MW * by_hour(noon) }" + NOON, 38),
    ],
    ids=["free", "budget", "equality", "nothing pays", "small sizes cannot run"],
)
def test_sizing_by_batch_proves_the_optimum_of_one_program(tmp_path, request, extra, per_year):
    changes = FOUR_DAYS | {"season.per_year": per_year, "north_ted.end_level": "0"}
    text = f'include "{TWO_NETWORKS.as_posix()}"\n{extra}'
    study = ted_dsl.load(write(tmp_path, text), overrides=changes)
    expected, answers = ted_dsl.solve(study), request.getfixturevalue("answers")
    found, slack = ted_dsl.solve(study), 1e-5 * expected.annual_income + 1e-2
    assert 0.5 < np.mean(answers) < 1 if "held" in extra else np.mean(answers) > 0.98
    assert found.annual_profit == pytest.approx(expected.annual_profit, abs=slack)
    assert found.search.optimum.bound >= expected.annual_profit - 0.1 * slack
    assert found.search.optimum.bound <= found.annual_profit + slack
    assert (found.builds, found.warnings) == (expected.builds, expected.warnings)
    assert found.wind_saved_mwh == pytest.approx(expected.wind_saved_mwh, rel=0.01, abs=1e-3)


@pytest.mark.usefixtures("all_cores")
def test_the_answer_is_the_same_on_any_number_of_threads_and_on_a_cluster(answers):
    distributed = pytest.importorskip("distributed")
    study = ted_dsl.load(TWO_NETWORKS, overrides=FOUR_DAYS | {"south_ted.boiler_power": "9 MW"})
    alone = ted_dsl.solve(study, threads=1).to_dict()
    assert ted_dsl.solve(study, threads=3).to_dict() == alone
    answers.clear()
    # Workers in this process use the method for a short season too.
    local = {"host": "127.0.0.1", "dashboard_address": None, "processes": False}
    local |= {"protocol": "tcp://"}
    with distributed.LocalCluster(n_workers=2, **local) as cluster:
        assert ted_dsl.solve(study, scheduler=cluster.scheduler_address).to_dict() == alone
    assert np.mean(answers) > 0.98


def test_an_answer_that_is_not_proved_goes_to_highs(answers, monkeypatch):
    monkeypatch.setitem(stages._LEAST_BATCHED_SAMPLES, "lp", 13)
    study = ted_dsl.load(TWO_NETWORKS, overrides=FOUR_DAYS)
    expected = ted_dsl.solve(study).annual_profit
    answers.clear()
    monkeypatch.setattr(method, "_MOST_ITERATIONS", 4)
    assert ted_dsl.solve(study).annual_profit == pytest.approx(expected, rel=1e-5)
    assert set(answers) == {False}


@pytest.mark.parametrize(
    ("owner", "name", "replacement"),
    [
        (elimination, "_MOST_PRODUCTS", 3),
        (binding, "check_jit_execution", Mock(side_effect=PermissionError)),
        (binding, "parse_assembly", Mock(side_effect=RuntimeError)),
    ],
    ids=["too wide", "forbidden by the system", "refused by LLVM"],
)
def test_what_cannot_be_compiled_goes_to_highs(answers, monkeypatch, owner, name, replacement):
    def cost():
        with Simulation(
            make_plan(ted_dsl.load(TWO_NETWORKS, overrides=FOUR_DAYS), Options())
        ) as simulation:
            return simulation.run(None, range(1)).cost

    expected = cost()
    monkeypatch.setattr(owner, name, replacement)
    monkeypatch.setattr(method, "_compiled", method._compiled.__wrapped__)
    assert cost() == pytest.approx(expected, rel=1e-8)
    assert answers == [True, False]


def test_compiled_code_that_is_used_again_gives_each_sample_and_size_its_own_cost(monkeypatch):
    compilations, compile_sweeps = [], Sweeps.compiled

    def counted(sweeps):
        compilations.append(sweeps)
        return compile_sweeps(sweeps)

    monkeypatch.setattr(Sweeps, "compiled", counted)
    method._compiled.cache_clear()
    study = ted_dsl.load(TWO_NETWORKS, overrides=FOUR_DAYS)
    for seed, size in enumerate([Sizes(10, 190, 500), Sizes(300, 300, 300), Sizes(80, 40, 900)]):
        reseeded = ted_dsl.change(study, {"solve.seed": seed})
        _, (program, matrices) = programs(reseeded, design(study, size))
        found = method.minimise(stencil_of(program), matrices)
        assert found.objective == pytest.approx(least_of(matrices), rel=1e-8)
    assert len(compilations) == 1  # each takes as long as many samples


def test_a_baseline_that_cannot_run_is_still_explained(answers):
    study = ted_dsl.load(TWO_NETWORKS, overrides=FOUR_DAYS | {"north_homes.heat": "900 MW"})
    with pytest.raises(ted_dsl.InfeasibleError, match=r"north.*short"):
        ted_dsl.solve(study)
    assert set(answers) == {False}
