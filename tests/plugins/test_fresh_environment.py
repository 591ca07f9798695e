"""What a plugin author does, in a new virtual environment with ted-dsl installed from a wheel."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
NEW = {"wind": "north-sea", "cost": "quote2", "optimizer": "Plain_planes"}
SHIPPED = ("ted_dsl", "ted_dsl_wind", "ted_dsl_costs", "ted_dsl_optimizers")


class Environment:
    """It borrows this environment's libraries, but not its link to the checkout."""

    def __init__(self, folder):
        self.folder, paths = folder, {"base": folder / "venv", "platbase": folder / "venv"}
        venv.create(folder / "venv", symlinks=sys.platform != "win32")
        self.scripts = Path(sysconfig.get_path("scripts", "venv", paths))
        self.libraries = Path(sysconfig.get_path("purelib", "venv", paths))
        borrowed = {sysconfig.get_path("purelib"), sysconfig.get_path("platlib")}
        (self.libraries / "borrowed.pth").write_text("\n".join(borrowed))

    def run(self, program, *arguments):
        variables = os.environ | {"PYTHONPATH": "", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        command = [self.scripts / program, *arguments]
        done = subprocess.run(
            command, cwd=self.folder, env=variables, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def install(self, *arguments):
        offline = ("--no-index", "--no-build-isolation", "--no-compile")
        self.run("python", "-m", "pip", "install", *offline, *arguments)


@pytest.fixture(scope="module")
def author(tmp_path_factory):
    fresh = Environment(tmp_path_factory.mktemp("author"))
    fresh.run("python", "-m", "pip", "install", "--no-compile", "hatchling>=1.27,<2")
    fresh.install("--no-deps", "--ignore-installed", CHECKOUT)
    for kind, name in NEW.items():
        fresh.run("ted-dsl", "new-plugin", kind, name)
    shutil.copytree(CHECKOUT / "plugins/example", fresh.folder / "power_curve")
    fresh.install(*(f"./{name}" for name in [*NEW.values(), "power_curve"]))
    return fresh


# One test, so that parallel workers do not each build the environment.
def test_new_plugins_and_the_example_install_pass_their_tests_and_solve(author):
    home = author.run("python", "-c", "import ted_dsl; print(ted_dsl.__file__)")
    assert Path(home.strip()).is_relative_to(author.libraries)
    for package in (*SHIPPED, "ted_dsl_north_sea", "ted_dsl_power_curve"):
        assert (author.libraries / package / "py.typed").is_file()

    listed = json.loads(author.run("ted-dsl", "plugins", "--json"))
    assert {(each["kind"], each["name"], each["package"]) for each in listed} >= {
        ("wind", "north_sea", "ted-dsl-north-sea"),
        ("cost", "quote2", "ted-dsl-quote2"),
        ("optimizer", "Plain_planes", "ted-dsl-plain-planes"),
        ("wind", "power_curve", "ted-dsl-power-curve"),
    }

    folders = [*NEW.values(), "power_curve"]
    report = author.run("python", "-m", "pytest", "-q", *folders)
    assert "passed" in report
    assert "skipped" not in report

    for folder in folders:
        spec = f"{folder}/example.ted"
        assert f"using {folder.replace('-', '_')} " in (author.folder / spec).read_text()
        result = json.loads(author.run("ted-dsl", "solve", spec, "--json", "--engine", "lp"))
        assert result["annual_profit"] > 0
        assert result["warnings"] == []
