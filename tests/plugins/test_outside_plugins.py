"""Plugins from other packages, found through real entry points."""

from pathlib import Path

import pytest

import ted_dsl
from ted_dsl.plugin.registry import installed
from tests.small_specs import FREE_SIZES, TWO_HOURS, write

EXAMPLE = Path(__file__).parents[2] / "plugins/example/ted_dsl_shuffled.py"
MODULE = """
import attrs, numpy as np
from ted_dsl.plugin import *

@attrs.frozen
class Model:
    name = "{name}"
    {body}

@hookimpl
def ted_dsl_{hook}():
    return [Model]
"""
PRICES = TWO_HOURS[TWO_HOURS.index("prices") : TWO_HOURS.index("ted retrofit")]
WIND = "using series { power = by_step([0, 100] MW) }"


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(source):
        (tmp_path / f"{tmp_path.name}.py").write_text(source)
        record = tmp_path / "acme-1.dist-info"
        record.mkdir()
        (record / "METADATA").write_text("Name: acme\nVersion: 1\n")
        (record / "entry_points.txt").write_text(f"[ted_dsl]\nacme = {tmp_path.name}\n")
        monkeypatch.syspath_prepend(tmp_path)
        installed.cache_clear()

    yield install
    installed.cache_clear()


def solve(tmp_path, text, overrides=None, **options):
    return ted_dsl.solve(ted_dsl.load(write(tmp_path, text), overrides=overrides), **options)


def test_the_example_plugin_solves(tmp_path, install):
    install(EXAMPLE.read_text())
    result = solve(tmp_path, TWO_HOURS.replace("using series", "using shuffled"), samples=3)
    assert result.validation.annual_profit == pytest.approx(768_000)


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("[1]", "shape"),
        ("[1, np.nan]", "nan"),
        ("[1, -2]", "-2 MW"),
    ],
)
def test_a_faulty_wind_model_is_named_with_its_package(tmp_path, install, returned, words):
    body = f"def sample(self, season, index, rng): return {returned}"
    install(MODULE.format(name="gusty", body=body, hook="wind_models"))
    with pytest.raises(ted_dsl.TedError, match=rf"gusty \(from acme\).*{words}"):
        solve(tmp_path, TWO_HOURS.replace(WIND, "using gusty {}"))


def test_two_plugins_with_one_name_are_an_error(tmp_path, install):
    install(MODULE.format(name="series", body="def sample(self): ...", hook="wind_models"))
    with pytest.raises(ted_dsl.TedError, match=r"both.*acme"):
        solve(tmp_path, TWO_HOURS)


def test_a_package_that_does_not_load_is_a_warning_until_it_is_used(tmp_path, install):
    install("import no_such_module")
    assert "no_such_module" in solve(tmp_path, TWO_HOURS).warnings[0].message
    with pytest.raises(ted_dsl.TedError, match="acme did not load"):
        solve(tmp_path, TWO_HOURS.replace(WIND, "using gusty {}"))


@pytest.mark.parametrize("fixed_cost", [1e5, 1e9])
def test_curved_costs_get_ipcg_and_nothing_built_costs_nothing(tmp_path, install, fixed_cost):
    body = (
        f"def costs(self, sizes): return Costs({{'all': {fixed_cost} + 2e4 * sum(sizes) ** 0.9}})"
    )
    install(MODULE.format(name="curved", body=body, hook="cost_models"))
    text = TWO_HOURS.replace(PRICES, "prices quote using curved {}\n")
    result = solve(tmp_path, text, FREE_SIZES)
    assert result.search.optimizer == "ipcg"
    assert (result.investment > 0) == result.builds == (fixed_cost < 1e9)
    with pytest.raises(ted_dsl.TedError, match="needs linear costs"):
        solve(tmp_path, text, FREE_SIZES, optimizer="exact")


def test_a_false_claim_to_be_linear_is_caught(tmp_path, install):
    body = "linear = True\n    def costs(self, sizes): return Costs({'all': sum(sizes) ** 0.9})"
    install(MODULE.format(name="curved", body=body, hook="cost_models"))
    with pytest.raises(ted_dsl.TedError, match="says that it is linear"):
        solve(tmp_path, TWO_HOURS.replace(PRICES, "prices quote using curved {}\n"))


def test_an_optimizer_is_judged_by_dispatch_and_held_to_the_limits(tmp_path, install):
    body = "def optimize(self, problem): return Optimum([20, 10, 10])"
    install(MODULE.format(name="guess", body=body, hook="optimizers"))
    assert solve(tmp_path, TWO_HOURS, FREE_SIZES, optimizer="guess").annual_profit == pytest.approx(
        768e3
    )
    with pytest.raises(ted_dsl.TedError, match=r"guess \(from acme\).*outside the ranges"):
        solve(
            tmp_path,
            TWO_HOURS,
            FREE_SIZES | {"retrofit.boiler_power": "0 .. 5 MW"},
            optimizer="guess",
        )
