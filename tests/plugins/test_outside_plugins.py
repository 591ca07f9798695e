"""Plugins from other packages, found through real entry points."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import ted_dsl
from ted_dsl.cli import run
from ted_dsl.plugin import API_VERSION
from ted_dsl.plugin.containment import contained
from ted_dsl.plugin.registry import installed
from tests.small_specs import FREE_SIZES, TWO_HOURS, write

EXAMPLE = Path(__file__).parents[2] / "plugins/example"
MODULE = """
import sys, attrs, numpy as np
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
GUSTY = TWO_HOURS.replace(WIND, "using gusty {}")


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


def wind_module(body="", returned="[0, 100]"):
    body += f"\n    def sample(self, season, index, rng): return {returned}"
    return MODULE.format(name="gusty", body=body, hook="wind_models")


def test_the_example_plugin_converts_units_and_reports_at_its_keys(install):
    install((EXAMPLE / "ted_dsl_power_curve/__init__.py").read_text())
    spec = EXAMPLE / "example.ted"
    steady = {"farm.speed": "[25.2, 32.4] km/h", "farm.hub_height": "10 m"}
    result = ted_dsl.solve(ted_dsl.load(spec, overrides=steady))
    assert result.samples == 2
    assert result.baseline.wind_available_mwh == pytest.approx(40 * 0.88 * 1.4 * 48 * 70)
    with pytest.raises(ted_dsl.TedError, match=r"example.ted:\d+:.*roughness must be below"):
        ted_dsl.load(spec, overrides={"farm.measurement_height": "0.01 m"})


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("[1]", "shape"),
        ("[1, np.nan]", "nan"),
        ("[1, -2]", "-2 MW"),
        ("sys.exit(0)", "SystemExit"),
    ],
)
def test_a_faulty_wind_model_is_named_with_its_package(tmp_path, install, returned, words):
    install(wind_module(returned=returned))
    with pytest.raises(ted_dsl.TedError, match=rf"gusty \(from acme\).*{words}"):
        solve(tmp_path, GUSTY)


def test_two_plugins_with_one_name_are_an_error(tmp_path, install, capsys):
    install(MODULE.format(name="series", body="def sample(self): ...", hook="wind_models"))
    with pytest.raises(ted_dsl.TedError, match=r"both.*acme"):
        solve(tmp_path, TWO_HOURS)
    assert run(["plugins"]) == 0
    assert "warning: the wind model series is offered by both" in capsys.readouterr().err


NOT_LOADING = {
    "no_such_module": "import no_such_module",
    "SyntaxError": "def",
    "SystemExit: 0": "raise SystemExit(0)",
    "Stop: now": "class Stop(BaseException): ...\nraise Stop('now')",
    "cannot be shown": "class Mute(Exception): __str__ = None\nraise Mute",
    "no licence file": "import ted_dsl\nraise ted_dsl.TedError('no licence file')",
    "no function marked with @hookimpl": wind_module().replace("@hookimpl", ""),
    "unknown hook 'ted_dsl_winds'": wind_module().replace("wind_models", "winds"),
    "returned None": wind_module().replace("return [Model]", "[Model]"),
    "must return a list of classes": wind_module().replace("[Model]", "Model"),
    "7 must be an attrs class": wind_module().replace("[Model]", "[7]"),
    "use @attrs.frozen": wind_module().replace("[Model]", "[Model()]"),
    "with no annotation": wind_module().replace("name =", "name: str ="),
    "no method sample": wind_module().replace("def sample", "def draw"),
    "key level, unit must be text": wind_module("level: float = parameter(5.0)"),
    "minimum must be a number": wind_module("level: float = parameter(minimum='0 MW')"),
    "usual must be two numbers": wind_module("level: float = parameter(usual=5)"),
    "choices must be a tuple": wind_module("mode: str = parameter('text', choices=('calm'))"),
    f"needs version {API_VERSION + 1} of": wind_module(f"needs_api = {API_VERSION + 1}"),
    "needs_api must be a whole number": wind_module("needs_api = '1.0'"),
}


@pytest.mark.parametrize("words", NOT_LOADING)
def test_what_does_not_load_is_a_warning_until_it_is_used(tmp_path, install, capsys, words):
    install(NOT_LOADING[words])
    assert words in solve(tmp_path, TWO_HOURS).warnings[0].message
    with pytest.raises(ted_dsl.TedError, match=f"acme did not load.*{words}"):
        solve(tmp_path, GUSTY)
    assert run(["plugins", "--json"]) == 0
    printed = capsys.readouterr()
    assert "weibull" in [plugin["name"] for plugin in json.loads(printed.out)]
    assert words in printed.err


@pytest.mark.parametrize(
    "source",
    [
        wind_module(),
        wind_module(f"needs_api = {API_VERSION}"),
        wind_module().replace("[Model]", "[None, Model]"),
        wind_module().replace("[Model]", "[Model, Model]"),
    ],
    ids=["no version", "this version", "beside junk", "listed twice"],
)
def test_a_sound_class_is_used(tmp_path, install, source):
    install(source)
    assert solve(tmp_path, GUSTY, samples=2).annual_profit == pytest.approx(768_000)


def test_a_plugins_prints_do_not_spoil_the_json(tmp_path, install, capsys):
    install("print('loading')" + wind_module(returned="print('drawing') or [0, 100]"))
    assert run(["solve", str(write(tmp_path, GUSTY)), "--json", "--threads", "2"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["annual_profit"] == pytest.approx(768_000)
    assert "loading" in printed.err
    assert "drawing" in printed.err


def test_only_the_plugins_own_prints_are_diverted(capsys):
    before = sys.stdout
    with ThreadPoolExecutor(1) as elsewhere, contained():
        print("plugin")
        elsewhere.submit(print, "caller").result()
    assert sys.stdout is before
    assert capsys.readouterr() == ("caller\n", "plugin\n")


def test_ctrl_c_inside_a_plugin_is_not_its_fault(tmp_path, install):
    install("raise KeyboardInterrupt")
    with pytest.raises(KeyboardInterrupt):
        solve(tmp_path, TWO_HOURS)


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


@pytest.mark.parametrize(
    ("body", "returned", "words"),
    [
        ("def __attrs_post_init__(self): sys.exit(0)", "[0, 1]", "SystemExit"),
        ("level: float = parameter('MWatt', default=1.0)", "[0, 1]", "level.*no unit MWatt"),
        ("sample_count = property(lambda self: 1 / 0)", "[0, 1]", "ZeroDivisionError"),
        ("sample_count = property(lambda self: self.winters)", "[0, 1]", "AttributeError"),
        *((f"sample_count = {n}", "[0, 1]", "sample_count") for n in (0, -1, 2.5, "'3'", 10**9)),
        ("random = 'no'", "[0, 1]", "True or False"),
        ("", "['0', '1']", "must be numbers"),
        ("", "np.array([1j, 1])", "must be numbers"),
        ("", "np.ma.masked_equal([999, 1], 999)", "must be numbers"),
        ("", "season.day_of_step.fill(1)", "must copy the arrays"),
    ],
)
def test_a_wind_model_that_breaks_a_rule_is_named(tmp_path, install, body, returned, words):
    install(wind_module(body, returned))
    with pytest.raises(ted_dsl.TedError, match=rf"gusty \(from acme\).*{words}"):
        solve(tmp_path, GUSTY)


def test_a_wind_model_cannot_change_its_series_from_sample_to_sample(tmp_path, install):
    install(wind_module("power = parameter('MW', series=True)", "self.power.__imul__(0.9)"))
    with pytest.raises(ted_dsl.TedError, match=r"gusty \(from acme\).*must copy the arrays"):
        solve(tmp_path, TWO_HOURS.replace("using series", "using gusty"))


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ("Optimum(None)", "its point"),
        ("Optimum([20, 10, 10], 'high')", "bound"),
        ("Optimum([20, 10, 10], paths=None)", "paths"),
        ("Optimum([20, 10, 10], paths=[[[1, 2]]])", "a path"),
        ("Optimum([20, 10, 10], saddles=[[1, 2, np.nan]])", "a saddle"),
        ("Optimum([20, 10, 10], details=[1])", "details"),
        ("Optimum([20, 10, 10], warnings='rough')", "warnings"),
        ("Optimum([20, 10, 10], warnings=[1])", "warnings"),
        ("problem.upper.fill(1e6)", "must copy the arrays"),
    ],
)
def test_an_optimizer_that_breaks_a_rule_is_named(tmp_path, install, returned, words):
    body = f"def optimize(self, problem): return {returned}"
    install(MODULE.format(name="guess", body=body, hook="optimizers"))
    with pytest.raises(ted_dsl.TedError, match=rf"guess \(from acme\).*{words}"):
        solve(tmp_path, TWO_HOURS, FREE_SIZES, optimizer="guess")


def test_an_optimizer_that_needs_a_key_is_named_when_a_flag_chooses_it(tmp_path, install):
    body = "rounds: int = parameter('integer')\n    def optimize(self, problem): ..."
    install(MODULE.format(name="guess", body=body, hook="optimizers"))
    with pytest.raises(ted_dsl.TedError, match=r"guess \(from acme\).*rounds"):
        solve(tmp_path, TWO_HOURS, FREE_SIZES, optimizer="guess")


def test_a_print_while_a_plugin_is_built_goes_to_standard_error(tmp_path, install, capsys):
    install(wind_module("def __attrs_post_init__(self): print('built')"))
    solve(tmp_path, GUSTY, samples=2)
    assert capsys.readouterr() == ("", "built\n")
