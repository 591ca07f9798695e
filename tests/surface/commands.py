"""The commands, their flags and what they print and write, a fact a line."""

import io
import json
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from typer.main import get_command

import ted_dsl
from ted_dsl import cli
from ted_dsl.cli.app import app

# Between them, they fill every part of a result. Their names stand for the user's own.
_HERE = Path(__file__).parent
SPECS = [_HERE / "one_network.ted", _HERE / "every_block.ted", _HERE / "stops_and_modes.ted"]
SPECS += [_HERE / "built_plant.ted", _HERE / "on_forecasts.ted", _HERE / "futures.ted"]
_SWEEP = ["FUEL.price", "100 CNY/t", "200 CNY/t"]


def flags():
    program = get_command(app)
    for name, command in {"ted-dsl": program, **program.commands}.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        yield f"{name} needs {sum(p.required for p in command.params)} arguments"
        for position, each in enumerate(arguments, 1):
            default = f", default {each.default}" if each.default else ""
            yield f"{name} takes {each.name} at {position}{default}"
        for each in command.params:
            if each not in arguments:
                value = f" VALUE, default {each.default}" if each.metavar else ""
                yield from (f"{name} {flag}{value}" for flag in each.opts)


def _paths(data, path):
    if isinstance(data, dict):
        for key, value in data.items():
            yield f"{path}.{key}"
            if key not in ("input_hashes", "overrides"):
                yield from _paths(value, f"{path}.{key}")
    elif isinstance(data, list):
        for item in data:
            yield from _paths(item, f"{path}[]")


def _json(*arguments):
    with redirect_stdout(io.StringIO()) as printed:
        assert cli.run([*map(str, arguments), "--json"]) == 0
    return json.loads(printed.getvalue())


def outputs(spec):
    with tempfile.TemporaryDirectory() as folder:
        solved = _json("solve", spec, "--out", folder)
        yield from (f"file {path.name}" for path in Path(folder).iterdir())
        header = Path(folder, "schedule.csv").read_text().partition("\n")[0]
    yield from (f"schedule column {name}" for name in header.split(","))
    yield from _paths(solved, "solve --json ")
    compared, swept = _json("compare", spec), _json("sweep", spec, *_SWEEP, "--steps", 2)
    plain = _json("solve", spec)  # --out adds the alternatives
    regrets = {name: {"regret": result.pop("regret")} for name, result in compared.items()}
    yield from _paths(regrets, "compare --json ")
    for result in (*compared.values(), *swept["results"]):
        assert set(_paths(result, "")) == set(_paths(plain, ""))
    yield from _paths(dict.fromkeys(compared), "compare --json ")
    yield from _paths(dict.fromkeys(swept), "sweep --json ")
    yield from _paths(_json("check", spec), "check --json ")
    yield from _paths(_json("eval", spec, "DEMAND.heat"), "eval --json ")
    yield from _paths(_json("plugins"), "plugins --json ")


def titles(spec):
    study = ted_dsl.load(spec)
    for found in (study, ted_dsl.check(study), ted_dsl.solve(study), ted_dsl.compare(spec)):
        for kind in ("tables", "figures"):
            name = type(found).__name__
            yield from (f"{name}.{kind}[{title!r}]" for title in getattr(found, kind, ()))


def facts():
    yield from flags()
    for spec in SPECS:
        yield from outputs(spec)
        yield from titles(spec)
