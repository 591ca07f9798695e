"""Answers from an independent solver."""

from functools import cache

import pytest

import ted_dsl
from tests.reference import OWN_CASES, reference_case

FIXED = ["by_hand", "fixed_week"]
FREE = ["quarter_hours", "constraints", "four_winters", "copenhagen"]
REGIONS = ["two_networks", "copenhagen_market", "copenhagen_heat_pump", "curtailment_target"]
EVERYDAY = ["everyday", "three_winters", "oemof"]
BUILT = ["billund_reserves", "billund_sized", "owp", "wind_and_pump", "battery_or_tank"]


@cache
def solved(case, **options):
    return ted_dsl.solve(ted_dsl.load(reference_case(case).spec), **options)


@pytest.mark.parametrize(
    ("case", "engine"),
    [
        (case, "auto")
        for case in [*FIXED, *FREE, *REGIONS, *EVERYDAY, *BUILT, "copenhagen_raw", "slow_fleet"]
    ]
    + [(case, "lp") for case in ("by_hand", "copenhagen")]
    + [pytest.param("curtailment_target", "lp", marks=pytest.mark.long)],
)
def test_reference_case_agrees(case, engine):
    expected = reference_case(case).expected
    found = solved(case, engine=engine).to_dict()
    assert found["baseline"]["operating_cost"] == pytest.approx(
        expected["baseline"]["operating_cost"], rel=1e-6
    )
    assert found["annual_profit"] == pytest.approx(
        expected["annual_profit"], abs=1e-4 * expected["annual_income"]
    )
    for key in ("investment", "annual_cost", "annual_income"):
        assert found[key] == pytest.approx(
            expected[key], rel=1e-6 if case in [*FIXED, BUILT[0]] else 0.03
        )
    for run in ("baseline", "retrofitted"):
        assert found[run]["curtailment_rate"] == pytest.approx(
            expected[run]["curtailment_rate"], abs=0.01
        )


def test_years_and_futures_agree():
    case = reference_case("future")
    expected, found = case.expected, solved("future").to_dict()
    assert found["annual_profit"] == pytest.approx(
        expected["annual_profit"], abs=1e-4 * expected["annual_income"]
    )
    assert found["baseline"]["operating_cost"] == pytest.approx(
        expected["baseline"]["operating_cost"], rel=1e-6
    )
    # The optimum is flat, so the NPV and each year's income are those of the reference's sizes.
    sizes = expected["sizes"]["retrofit"]
    fixed = {
        "retrofit.boiler_power": f"{sizes['boiler_power_mw']} MW",
        "retrofit.storage_power": f"{sizes['storage_power_mw']} MW",
        "retrofit.storage_energy": f"{sizes['storage_energy_mwh']} MWh",
    }
    found = ted_dsl.solve(ted_dsl.load(case.spec, overrides=fixed)).to_dict()
    assert found["finance"]["npv"] == pytest.approx(expected["finance"]["npv"], rel=1e-5)
    by_year = expected["future"]["income_by_year"]
    assert found["future"]["income_by_year"] == pytest.approx(by_year, rel=1e-5)
    for run in ("baseline", "retrofitted"):
        assert {key: found[run][key] for key in expected[run]} == pytest.approx(
            expected[run], rel=1e-5
        )


def test_quadratic_fuel_gives_the_published_optimum():
    expected = reference_case("guo1996").expected["baseline"]
    found = solved("guo1996").to_dict()["baseline"]
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6)


def test_a_new_heat_network_gets_the_sizes_that_oemof_publishes():
    sizes = solved("oemof", engine="auto").sizes
    found = sizes["boiler"].heat, 3.5 * sizes["pump"].power, sizes["tank"].storage_energy
    assert found == pytest.approx((10.2, 6.0, 98.6), abs=0.1)


@pytest.mark.parametrize(
    "case",
    [
        "starts_by_hand",
        "stopping_week",
        "stopping_month",
        "stopping_sized",
        "stopping_networks",
        "owner",
    ],
)
def test_reference_case_with_stops_or_modes_agrees(case):
    expected, found = reference_case(case).expected, solved(case).to_dict()
    income, is_sized = expected["annual_income"], case == "stopping_sized"
    for run in ("baseline", "retrofitted")[: 2 - is_sized]:
        least = expected[run]["operating_cost"]
        assert least - 1e-5 * abs(least) <= found[run]["operating_cost"] <= least + 0.01 * income
    margin = (0.015 if is_sized else 0.01) * income
    assert found["annual_profit"] == pytest.approx(expected["annual_profit"], abs=margin)
    assert found["sizes"].get("cutoff") == expected["sizes"].get("cutoff")


def test_billund_costs_what_the_milp_and_its_business_case_say():
    expected, found = reference_case("billund").expected, solved("billund").to_dict()
    income = expected["annual_income"]
    for run, published in (("baseline", 40.4e6), ("retrofitted", 33.8e6)):
        least = expected[run]["operating_cost"]
        assert least * (1 - 5e-4) <= found[run]["operating_cost"] <= least + 0.01 * income
        assert found[run]["operating_cost"] == pytest.approx(published, rel=0.02)
    with_reserves = solved("billund_reserves", engine="auto").retrofitted.operating_cost
    assert with_reserves == pytest.approx(18.2e6, rel=0.02)


@pytest.mark.parametrize("case", ["flixopt", "kazarlis1996", "dented_region"])
def test_published_commitment_is_found_and_proved(case):
    expected, result = reference_case(case).expected, solved(case)
    cost = expected["baseline"]["operating_cost"]
    assert result.baseline.operating_cost == pytest.approx(cost, rel=1e-5)
    assert result.commitment.proved
    assert result.commitment.baseline_gap <= 1e-5 * cost


def test_no_copy_of_a_case_has_another_answer_than_its_original(shared):
    originals = {path.parent.name: path for path in shared.glob("reference/*/expected.json")}
    copies = [path for path in OWN_CASES.glob("*/expected.json") if path.parent.name in originals]
    assert copies
    for copy in copies:
        assert copy.read_text() == originals[copy.parent.name].read_text(), copy
