import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import ted_dsl
from tests.report import village
from tests.small_specs import TWO_HOURS, two_hours, write


def coal_price(study):
    return study.fuels[0].price[0]


def test_a_change_gives_what_the_edited_text_gives_and_leaves_the_study_alone(tmp_path):
    study = ted_dsl.load(village.write(tmp_path))
    changed = ted_dsl.change(study, {"coal.price": "0.2 CNY/kg"})
    assert ted_dsl.solve(changed).annual_profit == pytest.approx(4.8e6 - 0.2e6, rel=1e-4)
    assert ted_dsl.solve(study).annual_profit == pytest.approx(2.4e6 - 0.2e6, rel=1e-4)
    assert study.overrides == {}


def test_changes_accumulate_keep_the_scenario_and_follow_let_and_like(tmp_path):
    extra = """
    let most = 30 MW
    heat_boiler one { fuel = coal, heat = 0 .. most, fuel_per_heat = 0.15 t/MWh }
    heat_boiler other like one {}
    scenario dear { coal.price = 200 CNY/t }
    """
    study = ted_dsl.load(write(tmp_path, TWO_HOURS + extra), "dear", {"season.per_year": 10})
    study = ted_dsl.change(study, {"most": "40 MW", "one . fuel_per_heat": "0.1 t/MWh"})
    study = ted_dsl.change(study, {"one.fuel_per_heat": "0.3 t/MWh"})
    study = ted_dsl.change(study, {"one . fuel_per_heat": "0.2 t/MWh"})
    other = next(plant for plant in study.plants if plant.name == "other")
    assert (other.heat.high, other.fuel_per_heat) == (40, 0.2)
    assert (study.scenario, coal_price(study), study.season.per_year) == ("dear", 200, 10)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"coal.price": 900}, "must be money per t"),
        ({"town.power": "5 MWh"}, "where a unit like MW is needed"),
        ({"coal.prize": "1 CNY/t"}, "did you mean price"),
        ({"retrofit.boiler_efficiency": "120 %"}, "must be at most 100 %"),
        ({"unit.corner_heat": np.array([100, -5])}, "cannot take this ndarray"),
        ("coal.price=900 CNY/t", "replaced with a dict"),
    ],
)
def test_a_change_is_checked_as_the_spec_is(tmp_path, changes, message):
    with pytest.raises(ted_dsl.TedError, match=message):
        ted_dsl.change(two_hours(tmp_path), changes)


@pytest.mark.parametrize(
    "carried", [lambda s: s, copy.deepcopy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_a_change_rests_on_the_files_as_they_were_loaded(tmp_path, monkeypatch, carried):
    home, elsewhere = tmp_path / "home", tmp_path / "elsewhere"
    for folder, load in ((home, 91), (elsewhere, 55)):
        folder.mkdir()
        write(folder, 'include "rest.ted"')
        text = TWO_HOURS.replace("by_step([90, 100] MW)", 'read("heat.csv", unit = "MW")')
        (folder / "rest.ted").write_text(text)
        (folder / "heat.csv").write_text(f"heat\n{load}\n{load}\n")
        (folder / "power.csv").write_text(f"power\n{load + 1}\n{load + 1}\n")
    monkeypatch.chdir(home)
    study = ted_dsl.load("case.ted")
    (home / "case.ted").unlink()
    (home / "rest.ted").write_text("broken {")
    (home / "heat.csv").write_text("heat\n1\n1\n")
    monkeypatch.chdir(elsewhere)

    changed = ted_dsl.change(carried(study), {"town.power": 'read("power.csv", unit = "MW")'})
    assert changed.demands[0].heat.tolist() == [91, 91]
    assert changed.demands[0].power.tolist() == [92, 92]
    assert changed.input_hashes.items() > study.input_hashes.items()


def test_a_series_is_kept_as_it_was_given(tmp_path):
    heat = pd.Series([91.0, 92.0])
    study = two_hours(tmp_path, {"town.heat": ted_dsl.from_pandas(heat, "MW")})
    heat[:] = 0
    assert ted_dsl.change(study, {}).demands[0].heat.tolist() == [91, 92]


def test_the_study_of_a_result_can_be_changed(tmp_path):
    results = ted_dsl.compare(village.write(tmp_path))
    changed = ted_dsl.change(results["dear"].study, {"farm.power": "20 MW"})
    assert ted_dsl.solve(changed).annual_profit == pytest.approx(2.4e6 - 0.1e6, rel=1e-4)


def test_a_study_altered_by_other_means_is_refused_rather_than_put_back(tmp_path):
    study = two_hours(tmp_path)
    altered = study.with_blocks(block for block in study.blocks if block.name != "hill")
    with pytest.raises(ted_dsl.TedError, match="not altered since"):
        ted_dsl.change(altered, {"town.power": "90 MW"})
