"""Small specs that tests vary."""

from pathlib import Path

import ted_dsl

FUXIN = Path(__file__).parents[1] / "specs" / "fuxin.ted"

# Baseline: 26.1 + 11.2 t of coal in hour 1 and 29 t in hour 2. With the TED: 29 + 8 t and 20.3 t.
TWO_HOURS = """
season { start = 2022-01-10, length = 2 h, per_year = 1000 }
economics { discount_rate = 0 %, lifetime = 20 year }
fuel coal { price = 100 CNY/t }
demand town { power = 100 MW, heat = by_step([90, 100] MW) }
chp unit {
  fuel = coal
  corner_heat = [50, 100] MW
  corner_power = [40, 80] MW
  fuel_per_power = 0.3 t/MWh
  fuel_per_heat = 0.05 t/MWh
}
condensing old { fuel = coal, power = 0 .. 200 MW, fuel_per_power = 400 g/kWh }
wind hill using series { power = by_step([0, 100] MW) }
prices quote using turnkey {
  boiler_power = 100 CNY/kW
  storage_power = 10_000 CNY/MW
  storage_energy = 1e4 CNY/MWh
  fixed_om = 1 %/year
}
ted retrofit {
  boiler_power = 20 MW
  storage_power = 10 MW
  storage_energy = 10 MWh
  boiler_efficiency = 100 %
}
"""

FREE_SIZES = {
    "retrofit.boiler_power": "0 .. 100 MW",
    "retrofit.storage_power": "0 .. 100 MW",
    "retrofit.storage_energy": "0 .. 100 MWh",
}

GAS_TOWN = """
season { start = 2022-01-10, length = 2 h }
economics { discount_rate = 0 %, lifetime = 10 year }
fuel gas { price = 30 EUR/MWh }
"""
TWO_TOWNS = """
network east {}
network west {}
demand a { network = east, heat = 10 MW }
demand b { network = west, heat = by_step([45, 18] MW) }
heat_boiler new { network = east, fuel = gas, heat = 0 .. 100 MW, fuel_per_heat = 1 MWh/MWh }
heat_boiler old { network = west, fuel = gas, heat = 0 .. 30 MW, fuel_per_heat = 2 MWh/MWh }
pipe trunk { from = east, to = west, capacity = 30 MW, loss = 10 % }
"""
OWNER = """
demand town { heat = 30 MW }
heat_boiler old { fuel = gas, heat = 0 .. 100 MW, fuel_per_heat = 1 MWh/MWh }
market spot {
  price = by_step([-20, 70] EUR/MWh), import_fee = 5 EUR/MWh
  import_limit = by_step([8, 50] MW), export_limit = 50 MW
}
heat_pump river { power = 10 MW, cop = by_step([2, 3]), price = 100 EUR/MW, fixed_om = 2 %/year }
"""


def write(folder, text):
    path = folder / "case.ted"
    path.write_text(text, encoding="utf-8")
    return path


def two_hours(folder, overrides=None, extra=""):
    return ted_dsl.load(write(folder, TWO_HOURS + extra), overrides=overrides)
