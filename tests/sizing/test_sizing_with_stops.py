"""Sizing where profit jumps, and the MILP's time limit, windows and Ctrl-C."""

import signal

import pytest

import ted_dsl
from ted_dsl.dispatch.general import commitment
from ted_dsl.simulation.plan import dispatch
from tests.small_specs import FUXIN, write

# A tank of 50 MW and 100 MWh lets the CHP plant stop for the two windy hours; a smaller one cannot.
FIVE_HOURS = """
season { start = 2022-01-10, length = 5 h, per_year = 1000 }
economics { discount_rate = 0 %, lifetime = 20 year }
fuel coal { price = 100 CNY/t }
demand town { power = 100 MW, heat = 50 MW }
chp unit { fuel = coal, corner_heat = [50, 100] MW, corner_power = [40, 80] MW
  fuel_per_power = 0.3 t/MWh, fuel_per_heat = 0.05 t/MWh, start_cost = 500 CNY, min_down = 2 h }
condensing old { fuel = coal, power = 0 .. 200 MW, fuel_per_power = 0.4 t/MWh }
wind hill using series { power = by_step([0, 0, 100, 100, 0] MW) }
prices quote using turnkey { boiler_power = 0, storage_power = 1e4 CNY/MW
  storage_energy = 1e4 CNY/MWh, fixed_om = 0 }
ted tank { boiler_power = 0, storage_power = 0 .. 170 MW, storage_energy = 0 .. 430 MWh }
"""
FIXED = {f"retrofit.{key}_power": "300 MW" for key in ("boiler", "storage")}
FIXED |= {"retrofit.storage_energy": "1500 MWh"}
FLAT = {"winter_by_day": "0.4", "winter_by_week": "0.4"}


def fuxin(days, changes):
    span = {"season.length": f"{days} day", "season.per_year": f"{150 / days}"}
    return ted_dsl.load(FUXIN, "plants_stop", FLAT | span | changes)


@pytest.mark.parametrize(
    ("options", "is_proved"),
    [
        ({}, False),
        ({"engine": "lp"}, True),
        ({"optimizer": "exact"}, True),
        ({"optimizer": "differential_evolution"}, False),
    ],
)
def test_the_size_that_first_lets_a_plant_stop_is_found(tmp_path, options, is_proved):
    data = ted_dsl.solve(ted_dsl.load(write(tmp_path, FIVE_HOURS)), **options).to_dict()
    assert data["annual_profit"] == pytest.approx(2_625_000, rel=1e-6 if is_proved else 3e-3)
    assert data["optimizer"]["name"] == options.get("optimizer", "ipcg")
    assert data["commitment"]["sizes_proved"] is is_proved
    assert data["optimizer"]["profit_bound"] == (
        pytest.approx(2_625_000, 1e-4) if is_proved else None
    )


@pytest.mark.parametrize("command", [ted_dsl.check, ted_dsl.solve])
def test_exact_declines_what_it_cannot_prove(command):
    with pytest.raises(ted_dsl.TedError, match=r"(?s)exact can prove nothing.*use ipcg"):
        command(ted_dsl.load(FUXIN, "plants_stop"), optimizer="exact")


def test_a_limit_on_curtailment_is_kept_by_whole_commitments(tmp_path):
    text = FIVE_HOURS + "constraint policy { curtailment_rate <= 25 % }"
    changes = {"unit.start_cost": "5000 CNY", "tank.storage_power": "50 MW"}
    result = ted_dsl.solve(ted_dsl.load(write(tmp_path, text), overrides=changes))
    assert result.retrofitted.curtailment_rate <= 0.25
    assert set(result.schedule()["retrofitted.unit.on"]) == {0, 1}


@pytest.mark.usefixtures("all_cores")
def test_threads_and_a_cluster_give_the_same_sizes():
    distributed = pytest.importorskip("distributed")
    study = fuxin(1, {"solve.samples": "12", "retrofit.boiler_power": "20 MW"})
    study = ted_dsl.change(study, {"retrofit.storage_power": "700 MW"})
    alone = ted_dsl.solve(study, threads=1).to_dict()
    assert alone["engine"] == "fast"
    assert ted_dsl.solve(study, threads=3).to_dict() == alone
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 1}
    with distributed.LocalCluster(**local) as cluster:
        assert ted_dsl.solve(study, scheduler=cluster.scheduler_address).to_dict() == alone


def test_at_the_time_limit_the_best_so_far_is_reported_as_such():
    notes = set()
    study = fuxin(3, {"solve.samples": "1", "solve.time_limit": "1e-6 s"})
    result = ted_dsl.solve(study, engine="lp", progress=lambda progress: notes.add(progress.note))
    assert any("The time limit is" in note for note in notes)
    assert (result.commitment.ended_by, result.commitment.proved) == ("time limit", False)
    assert (result.commitment.sizes_proved, result.search.optimum.bound) == (False, None)
    assert "time limit" in result.warnings[-1].message
    assert result.builds  # the optimum with all plants on
    assert result.annual_income >= 0
    hours = result.retrofitted.blocks["unit1"]["hours_on"] / 50
    assert result.schedule()["retrofitted.unit1.on"].sum() == pytest.approx(hours)


def test_ctrl_c_ends_the_milp_and_keeps_its_result():
    usual, pressed = signal.getsignal(signal.SIGINT), []

    def press(progress):
        if progress.stage.startswith("Dispatching the chosen") and not pressed:
            pressed.append(signal.raise_signal(signal.SIGINT))

    result = ted_dsl.solve(fuxin(2, FIXED), engine="lp", samples=1, progress=press)
    assert (result.commitment.ended_by, result.validation) == ("interrupt", None)
    assert result.commitment.baseline_gap < 1e-5 * result.baseline.operating_cost
    assert result.annual_income >= 0
    assert signal.getsignal(signal.SIGINT) is usual


def test_a_study_that_needs_the_milp_draws_few_samples_unless_told(tmp_path):
    changes = {
        "town.heat_uncertainty": "0.001 %",
        "town.heat": "60 MW",
        "old.power_ramp": "90 MW/h",
    }
    checked = ted_dsl.check(ted_dsl.load(write(tmp_path, FIVE_HOURS), overrides=changes))
    assert checked.samples == 4
    assert "only 4 samples" in checked.study.warnings[0].message


@pytest.mark.parametrize("rule", ["", "constraint c { total(old.power) <= 5800 MWh }"])
@pytest.mark.parametrize("curve", ["0", "1e-7 t/h/MW^2"], ids=["from the search", "from nothing"])
def test_a_long_season_is_taken_in_windows_and_is_not_called_proved(
    tmp_path, monkeypatch, rule, curve
):
    changes = {"season.length": "6 day", "season.per_year": "25", "tank.cyclic": "true"}
    changes |= {"hill.power": f"by_hour({[0, 0, 100, 100, 0, 0] * 4} MW)"}
    changes |= {"tank.storage_power": "50 MW", "tank.storage_energy": "100 MWh"}
    changes |= {"old.fuel_per_power_squared": curve}
    text = FIVE_HOURS + rule
    study = ted_dsl.load(write(tmp_path, text), overrides=changes)
    whole = ted_dsl.solve(study, engine="lp")
    for module in (commitment, dispatch):
        monkeypatch.setattr(module, "MOST_WHOLE_STATES", 100)
    windowed = ted_dsl.solve(study, engine="lp")
    assert (whole.commitment.proved, windowed.commitment.proved) == (True, False)
    low, high = windowed.commitment.income_range
    assert low - 1 <= whole.annual_income <= high + 1
    assert windowed.annual_income == pytest.approx(whole.annual_income, rel=0.01)
