"""The alternatives and budgets of generated fleets with stops, to 2 % of the income."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.api.outcomes import findings_of
from tests.analysis.given_sizes import solved_at
from tests.small_specs import write

# The quick profile affords only small studies.
IS_QUICK = settings().derandomize
MOST_SAMPLES, MOST_WINTERS, MOST_FEATURES = (3, 2, 1) if IS_QUICK else (30, 8, 4)

FLEET = """
season { start = 2022-01-10, length = 24 h, per_year = 150 }
solve { time_limit = 1 min }
economics { discount_rate = 6 %, lifetime = 20 year, equity_share = 50 % }
fuel coal { price = 600 CNY/t }
demand city {
  power = 300 MW, heat = 150 MW * by_hour([1.2, 1.2, 1.2, 1.2, 1.2, 1.2, 1, 1, 1, 1, 0.7, 0.7,
    0.7, 0.7, 0.7, 0.7, 1, 1, 1, 1, 1, 1, 1.2, 1.2])
}
chp unit1 {
  fuel = coal, corner_heat = [0, 80, 180, 0] MW, corner_power = [90, 75, 140, 170] MW
  fuel_per_power = 0.3 t/MWh, fuel_per_heat = 0.05 t/MWh, start_cost = 20_000 CNY
}
chp unit2 like unit1 { fuel_per_power = 0.32 t/MWh }
condensing old { fuel = coal, power = 0 .. 300 MW, fuel_per_power = 0.4 t/MWh }
heat_boiler peak { fuel = coal, heat = 0 .. 250 MW, fuel_per_heat = 0.2 t/MWh }
prices quote using turnkey {
  boiler_power = 500 CNY/kW, storage_power = 50 CNY/kW, storage_energy = 30 CNY/kWh, fixed_om = 0
}
ted new { boiler_power = 0 .. 150 MW, storage_power = 0 .. 200 MW, storage_energy = 0 .. 1500 MWh }
"""
DRAWN_WIND = """
wind farm using weibull {
  turbines = 200, rated_power = 1.5 MW, shape = 2, scale = 9 m/s, autocorrelation = 0.5
  cut_in = 3 m/s, rated_speed = 11 m/s, cut_out = 25 m/s
}
"""
FEATURES = {
    "budget": "constraint bank { investment <= 20e6 CNY }",
    "limit": "constraint green { curtailment_rate <= 30 % }",
    "mode": """mode cutoff {
      plant = unit1, corner_heat = [100, 220] MW, corner_power = [40, 110] MW, price = 5e6 CNY
    }""",
    "second tank": """ted standing {
      existing = true, boiler_power = 0, storage_power = 10 MW, storage_energy = 40 MWh
    }""",
}
OFFERED = ["budget", "mode"] if IS_QUICK else list(FEATURES)


@st.composite
def listed_wind(draw):
    blocks = st.lists(st.integers(0, 30), min_size=4, max_size=4)
    winters = draw(st.lists(blocks, min_size=1, max_size=MOST_WINTERS))
    series = (f"by_hour({[10 * x for x in winter for _ in range(6)]} MW)" for winter in winters)
    return f"wind farm using series {{ power = [{', '.join(series)}] }}\n"


@st.composite
def specs(draw):
    features = draw(st.lists(st.sampled_from(OFFERED), max_size=MOST_FEATURES, unique=True))
    changes = {
        "unit1.start_cost": f"{draw(st.integers(0, 60))}e3 CNY",
        "unit1.min_up": f"{draw(st.integers(1, 8))} h",
        "unit1.min_down": f"{draw(st.integers(1, 8))} h",
        "city.power": f"{draw(st.integers(240, 340))} MW",
        "quote.boiler_power": f"{draw(st.integers(2, 15))}e2 CNY/kW",
        "quote.storage_energy": f"{draw(st.integers(5, 100))} CNY/kWh",
        "solve.objective": draw(st.sampled_from(['"profit"', '"npv"'])),
    }
    wind = draw(listed_wind() | st.just(DRAWN_WIND))
    if wind == DRAWN_WIND:
        changes["solve.samples"] = str(draw(st.integers(2, MOST_SAMPLES)))
    text = FLEET + wind + "\n".join(FEATURES[name] for name in features)
    return text, changes


def check_other_designs(study):
    result = ted_dsl.solve(study, threads=1, alternatives=True)
    slack = 0.02 * abs(result.annual_income) + 1
    is_for_npv = study.settings.objective == "npv"
    designs = findings_of(result).other_designs.designs()
    for design in {str(each.sizes): each for each in designs}.values():
        if is_for_npv:
            assert design.npv <= result.finance.npv + slack
        else:
            assert design.annual_profit <= result.annual_profit + slack
        own = solved_at(result.study, design.sizes)
        assert design.investment == pytest.approx(own.investment)
        assert design.annual_profit == pytest.approx(own.annual_profit, abs=slack)
        assert design.curtailment_rate == pytest.approx(own.retrofitted.curtailment_rate, abs=0.01)


@settings(max_examples=settings().max_examples // 8)
@given(specs())
def test_none_beats_the_choice_and_each_earns_what_its_own_solve_does(tmp_path_factory, spec):
    text, changes = spec
    path = write(tmp_path_factory.mktemp("fleet"), text)
    check_other_designs(ted_dsl.load(path, overrides=changes))
