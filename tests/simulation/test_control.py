"""Progress and the end of a solve, from a thread that is not the main one."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import ted_dsl
from tests.small_specs import FREE_SIZES, two_hours


def in_another_thread(work, *arguments, **options):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work, *arguments, **options).result()


@pytest.mark.parametrize("changes", [{}, {"unit.start_cost": "100 CNY"}], ids=["linear", "stops"])
@pytest.mark.parametrize("engine", ["auto", "lp"])
def test_cancelling_ends_a_solve_at_its_next_report(tmp_path, changes, engine):
    interrupt, stages = ted_dsl.Interrupt(), []

    def cancel_while_sizing(progress):
        stages.append(progress.stage)
        if progress.stage.startswith("Sizing"):
            interrupt.cancel()

    study = two_hours(tmp_path, FREE_SIZES | changes)
    options = {"engine": engine, "progress": cancel_while_sizing, "interrupt": interrupt}
    with pytest.raises(ted_dsl.Cancelled):
        in_another_thread(ted_dsl.solve, study, **options)
    assert [stage.startswith("Sizing") for stage in stages].count(True) == 1


def test_cancelling_also_ends_check_and_the_extras_of_a_result(tmp_path):
    interrupt, study = ted_dsl.Interrupt(), two_hours(tmp_path, FREE_SIZES)
    result = ted_dsl.solve(study, interrupt=interrupt)
    interrupt.cancel()
    with pytest.raises(ted_dsl.Cancelled):
        ted_dsl.check(study, interrupt=interrupt)
    with pytest.raises(ted_dsl.Cancelled):
        _ = result.alternatives


def test_finishing_early_keeps_the_best_so_far_and_says_so(tmp_path):
    interrupt = ted_dsl.Interrupt()
    interrupt.finish_early()
    study = two_hours(tmp_path, FREE_SIZES | {"unit.start_cost": "100 CNY"})
    result = in_another_thread(ted_dsl.solve, study, engine="lp", interrupt=interrupt)
    assert result.commitment.ended_by == "interrupt"
    assert "cut the work short" in result.warnings[-1].message


def test_finishing_early_leaves_an_exact_answer_exact(tmp_path):
    interrupt, study = ted_dsl.Interrupt(), two_hours(tmp_path, FREE_SIZES)
    interrupt.finish_early()
    result = ted_dsl.solve(study, interrupt=interrupt)
    assert result.to_dict() == ted_dsl.solve(study).to_dict()
    assert pickle.loads(pickle.dumps(result)).annual_profit == result.annual_profit
