import json
import signal
import subprocess
import sys

import pytest

from ted_dsl.cli import run
from tests.small_specs import FUXIN, TWO_HOURS, write

PROGRAM = "from ted_dsl.cli import main; main()"


@pytest.fixture
def command(tmp_path, capsys):
    def command(name, *flags):
        code = run([name, str(write(tmp_path, TWO_HOURS)), *flags])
        return code, *capsys.readouterr()

    return command


def test_json_goes_to_standard_output_and_warnings_to_standard_error(command):
    code, out, err = command("solve", "--json", "--set", "retrofit.boiler_power=0 .. 20 MW")
    result = json.loads(out)
    assert (code, result["format"], result["validation"]) == (0, 1, None)
    assert result["annual_profit"] == pytest.approx(768_000)
    assert "retrofit.boiler_power is at the top of its range" in err
    assert list(result["input_hashes"]) == ["case.ted"]


@pytest.mark.parametrize(
    ("flags", "code", "words"),
    [
        (["--set", "cole.price=1 CNY/t"], 2, "coal"),
        (["--set", "coal.price"], 2, "needs a key, = and a value"),
        (["--scenario", "none"], 2, "no scenario"),
        (["--optimizer", "exakt"], 2, "did you mean exact?"),
        (["--samples", "1000001"], 2, "1,000,000"),
        (["--seed", "-1"], 2, "seed must be"),
        (["--threads", "0"], 2, "threads must be"),
        (["--engine", "quick"], 2, "no engine quick"),
        (["--set", "town.heat=500 MW"], 3, "400.0 MW short"),
    ],
)
def test_a_fault_has_its_exit_code_and_no_traceback(command, flags, code, words):
    found, out, err = command("solve", *flags)
    assert (found, out) == (code, "")
    assert words in err
    assert "Traceback" not in err


def test_check_shows_capacity_against_demand_and_each_series(command):
    code, out, _ = command("check")
    rows = [line.split() for line in out.splitlines()]
    assert code == 0
    assert ["Heat", "50", "90", "100.0", "100.0"] in rows
    assert ["town.heat", "MW", "90", "95", "100.0"] in rows


def test_eval_prints_a_value_or_a_series(command):
    assert command("eval", "36 GJ", "--unit", "MWh")[1] == "10 MWh\n"
    assert command("eval", "town.heat", "--unit", "kW")[1].splitlines() == [
        "time,value",
        "2022-01-10T00:00:00+00:00,90000",
        "2022-01-10T01:00:00+00:00,100000",
    ]


def test_plugins_lists_the_built_in_ones_and_their_keys(capsys):
    run(["plugins", "--json"])
    names = {plugin["name"] for plugin in json.loads(capsys.readouterr().out)}
    assert names >= {"weibull", "series", "itemized", "turnkey", "exact", "ipcg", "cg"}
    run(["plugins", "weibull"])
    assert "autocorrelation" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], "numpy"), (["check", str(FUXIN)], "numba plotly distributed pandas cupy")],
)
def test_quick_commands_load_nothing_heavy(arguments, unwanted):
    script = f"import sys; from ted_dsl.cli import run; run({arguments}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "ted_dsl.cli.app" in loaded
    assert not set(unwanted.split()) & set(loaded)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_a_slow_solve_without_a_traceback():
    arguments = [sys.executable, "-c", PROGRAM, "solve", FUXIN, "--engine", "lp"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as process:
        assert "which is slow" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("interrupted\n", 130)
