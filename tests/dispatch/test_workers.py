"""Threads, and a real cluster of processes on this machine."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import highspy
import pytest

import ted_dsl
from ted_dsl.simulation.running import runners
from ted_dsl.simulation.running.cluster import _result_within_a_second
from tests.small_specs import FREE_SIZES, FUXIN, two_hours, write

# Enough steps for the banded method, and one size to choose.
SHORT = {"season.length": "151 day", "season.step": "4 h", "retrofit.boiler_power": "70 MW"}
SHORT |= {"retrofit.storage_power": "400 MW"}
STUDIES = {"fast": ({}, 100), "lp": (SHORT | {"unit1.heat_ramp": "5 MW/h"}, 4)}


def answer(engine, **options):
    changes, samples = STUDIES[engine]
    result = ted_dsl.solve(ted_dsl.load(FUXIN, overrides=changes), samples=samples, **options)
    assert result.engine == engine
    return result.to_dict()


@pytest.mark.parametrize("engine", STUDIES)
@pytest.mark.usefixtures("all_cores")
def test_threads_and_a_cluster_that_loses_a_worker_give_the_same_answer(engine):
    distributed = pytest.importorskip("distributed")
    alone = answer(engine, threads=1)
    assert answer(engine, threads=3) == alone
    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster:
        victims = [cluster.workers[0].process.process]
        process = victims[0]._process

        def kill_midway(progress):
            if progress.stage == "Sizing" and progress.done and victims:
                victims.pop()
                process.kill()

        assert answer(engine, scheduler=cluster.scheduler_address, progress=kill_midway) == alone
        assert not victims


def test_years_a_target_and_a_curve_give_the_same_answer_on_a_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    text = f'include "{FUXIN.as_posix()}"\nconstraint policy {{ curtailment_rate <= 15 % }}'
    changes = {"season.step": "24 h", "jinshan.fuel_per_power_squared": "3e-5 t/h/MW^2"}
    changes |= {"future.years": "[2027, 2035]", "coal.price": "(calendar_year - 1400) * 1 CNY/t"}
    study = ted_dsl.load(write(tmp_path, text), overrides=changes)
    alone = ted_dsl.solve(study, samples=2, threads=1)
    # A limit of 14.9 % saves 1,090 MWh more, and earns 7,986 CNY less.
    assert alone.curtailment_target.last_mwh_cost == pytest.approx(7986 / 1090, rel=1e-3)
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1}
    with distributed.LocalCluster(**local) as cluster:
        remote = ted_dsl.solve(study, samples=2, scheduler=cluster.scheduler_address)
    assert remote.to_dict() == alone.to_dict()


@pytest.mark.parametrize(
    ("status", "raised"), [("pending", TimeoutError), ("error", UnboundLocalError)]
)
def test_a_timeout_that_dask_garbles_is_not_taken_for_a_failed_job(status, raised):
    future = Mock(status=status, result=Mock(side_effect=UnboundLocalError))
    with pytest.raises(raised):
        _result_within_a_second(future)


def test_every_highs_solver_has_one_thread(tmp_path, monkeypatch):
    counts, run = [], highspy.Highs.run

    def counting(highs):
        counts.append(highs.getOptionValue("threads")[1])
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", counting)
    study = two_hours(tmp_path, FREE_SIZES, "constraint bank { investment <= 1e6 CNY }")
    with ThreadPoolExecutor(1) as unused_thread:
        unused_thread.submit(ted_dsl.solve, study, engine="lp").result()
    assert set(counts) == {1}


def test_a_program_that_has_used_highs_with_more_threads_can_still_solve(tmp_path):
    def program():
        theirs = highspy.Highs()
        theirs.setOptionValue("output_flag", False)
        theirs.setOptionValue("threads", 2)
        theirs.run()
        study = two_hours(tmp_path, FREE_SIZES, "constraint bank { investment <= 1e5 CNY }")
        return ted_dsl.solve(study).investment

    with ThreadPoolExecutor(1) as unused_thread:
        assert unused_thread.submit(program).result() == pytest.approx(1e5)


def test_no_wait_for_a_sample_is_endless_since_windows_could_not_interrupt_it(monkeypatch):
    timeouts, wait, caller = [], threading.Event.wait, threading.current_thread()

    def watching(event, timeout=None):
        if threading.current_thread() is caller:
            timeouts.append(timeout)
        return wait(event, timeout)

    with ThreadPoolExecutor(1) as pool:
        slow = pool.submit(lambda: threading.Event().wait(0.3) or "done")
        monkeypatch.setattr(threading.Event, "wait", watching)
        assert runners.result_of(slow, lambda: None) == "done"
    assert timeouts
    assert None not in timeouts


def test_a_scheduler_that_is_not_there_is_an_error_that_names_it():
    pytest.importorskip("distributed")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held and not listening, so nothing else can answer
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(ted_dsl.TedError, match=f"cannot reach a Dask scheduler at {address}"):
            answer("fast", scheduler=address)
