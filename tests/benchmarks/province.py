"""A province ten times Fuxin's size: 60 plants, 10 networks and 10 TEDs. All of it is assumed."""

from pathlib import Path

import numpy as np

SPECS = Path(__file__).parents[2] / "specs"
_CHP = {
    "large": ([0, 180, 420, 0], [175, 148, 285, 350], 0.296, 0.046),
    "small": ([0, 100, 240, 0], [100, 85, 160, 200], 0.335, 0.055),
}


def _city(name, size, rng):
    """Fuxin's fleet at another size. No two plants are alike, so none can be merged."""

    def varied(value):
        return f"{value * rng.uniform(0.93, 1.07):.4f}"

    def scaled(values):
        return [round(size * value, 1) for value in values]

    yield f"network {name} {{}}"
    yield f"""demand {name}_homes {{ network = {name}
      heat = {1250 * size * rng.uniform(0.9, 1):.0f} MW * (0.6 + 0.4 * winter_by_day) }}"""
    for number, (heat, power, on_power, on_heat) in enumerate(2 * list(_CHP.values())):
        yield f"""chp {name}_unit{number} {{ network = {name}, fuel = coal
          corner_heat = {scaled(heat)} MW, corner_power = {scaled(power)} MW
          fuel_per_power = {varied(on_power)} t/MWh, fuel_per_heat = {varied(on_heat)} t/MWh }}"""
    yield f"""condensing {name}_power {{ fuel = coal, fuel_per_power = {varied(0.345)} t/MWh
      power = {240 * size:.0f} .. {600 * size:.0f} MW }}"""
    yield f"""heat_boiler {name}_peak {{ network = {name}, fuel = coal
      heat = 0 .. {150 * size:.0f} MW, fuel_per_heat = {varied(0.154)} t/MWh }}"""
    yield f"""wind {name}_wind using weibull {{ turbines = {600 * size:.0f}, rated_power = 1.5 MW
      shape = 2.1, scale = {varied(8)} m/s, autocorrelation = 0.93, wake = 92 %
      cut_in = 3 m/s, rated_speed = 11 m/s, cut_out = 25 m/s }}"""
    yield f"""ted {name}_ted {{ network = {name}, storage_loss = 0.01 %/h
      boiler_power = 0 .. 400 MW, storage_power = 0 .. 800 MW, storage_energy = 0 .. 5000 MWh }}"""


def province_spec(cities=10):
    """The spec's text. Neighbours are joined in pairs, by a pipe."""
    rng = np.random.default_rng(0)
    sizes = np.linspace(0.7, 1.3, cities).tolist()
    blocks = [
        f'include "{(SPECS / "prices/liaoning.ted").as_posix()}"',
        f'include "{(SPECS / "liaoning_shapes.ted").as_posix()}"',
        'season { start = 2021-11-01, length = 151 day, timezone = "Asia/Shanghai" }',
        "economics { discount_rate = 6.55 %, lifetime = 20 year, equity_share = 30 %",
        "  carbon_price = 50 CNY/t }",
        "fuel coal { price = 650 CNY/t, emissions = 2.66 t/t }",
        f"let peak_power = {1440 * cities} MW",
        "demand grid { power = peak_power * (0.92 + 0.08 * winter_by_week) * load_by_hour }",
        "solve { samples = 1 }",
    ]
    for number, size in enumerate(sizes):
        blocks += _city(f"city{number}", size, rng)
        if number % 2:
            ends = f"from = city{number}, to = city{number - 1}"
            blocks.append(f"pipe pipe{number} {{ {ends}, capacity = 40 MW, loss = 3 % }}")
    return "\n".join(blocks) + "\n"
