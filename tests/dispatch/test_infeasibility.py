import pytest

import ted_dsl
from tests.small_specs import FREE_SIZES, two_hours

CASES = {
    "heat capacity": (
        {"town.heat": "by_step([90, 112] MW)"},
        "",
        ["2022-01-10 01:00", "sample 0", "heat network is 12.0 MW short", "capacity"],
    ),
    "least heat": ({"town.heat": "45 MW"}, "", ["00:00", "5.0 MW over", "minimum output"]),
    "power capacity": ({"town.power": "300 MW"}, "", ["00:00", "grid is 28.0 MW short"]),
    "least power": ({"town.power": "75 MW"}, "", ["01:00", "grid is 5.0 MW over", "minimum"]),
    "ramp": (
        {"unit.heat_ramp": "4 MW/h", "old.power_ramp": "150 MW/h"},
        "",
        ["01:00", "heat network is 6.0 MW short, because of unit.heat_ramp (4 MW/h)\n"],
    ),
    "constraint": (
        {},
        "constraint floor { old.power >= 25 MW }",
        ["01:00", "grid is 5.0 MW over", "constraint floor (old.power >= 25 MW)"],
    ),
    "impossible output": (
        {},
        "constraint big { old.power >= 900 MW }",
        ["can keep constraint big"],
    ),
    "impossible level": (
        FREE_SIZES,
        "constraint full { retrofit.level >= 500 MWh }",
        ["no sizes", "constraint full"],
    ),
    "contradicting sizes": (
        FREE_SIZES,
        "constraint a { retrofit.boiler_power >= 50 MW }\n"
        "constraint b { retrofit.storage_energy <= 70 MWh }\n"
        "constraint c { investment <= 1e6 CNY }",
        ["constraint a (retrofit.boiler_power >= 50 MW) together with constraint c"],
    ),
    "fixed sizes": ({}, "constraint c { investment <= 1e6 CNY }", ["fixes break constraint c"]),
}


@pytest.mark.parametrize("command", [ted_dsl.solve, ted_dsl.check])
@pytest.mark.parametrize("case", CASES)
def test_the_error_says_when_where_how_much_and_why(tmp_path, command, case):
    changes, extra, words = CASES[case]
    with pytest.raises(ted_dsl.InfeasibleError) as raised:
        command(two_hours(tmp_path, changes, extra))
    assert [word for word in words if word not in str(raised.value)] == []
