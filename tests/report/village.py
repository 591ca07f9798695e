"""A day that can be worked out by hand.

The plant makes as much power as heat. Each MW of boiler takes 1 MW off the plant and lets in 2 MW
of wind, so it saves 0.5 t of coal an hour until the 40 MW of wind are used, at 20 MW of boiler.
Over 2,400 h that is 2.4 million CNY, against a yearly cost of 0.2 million.
"""

import ted_dsl

REGION = """
season {
  start = 2024-01-01
  length = 24 h
  per_year = 100
}
economics {
  discount_rate = 0 %
  lifetime = 10 year
}
fuel coal {
  price = 100 CNY/t
  emissions = 2 t/t
}
demand 城市 {
  power = 100 MW
  heat = 100 MW
}
chp 热电 {
  fuel = coal
  corner_heat = [0 MW, 200 MW]
  corner_power = [0 MW, 200 MW]
  fuel_per_power = 0.4 t/MWh
  fuel_per_heat = 0.1 t/MWh
}
wind farm using series { power = 40 MW }
"""
RETROFIT = """
prices list using turnkey {
  boiler_power = 100 CNY/kW
  storage_power = 10 CNY/kW
  storage_energy = 10 CNY/kWh
  fixed_om = 0 %/year
}
ted retrofit {
  boiler_power = 0 MW .. 50 MW
  storage_power = 0 MW .. 10 MW
  storage_energy = 0 MWh .. 10 MWh
  boiler_efficiency = 100 %
}
scenario dear { coal.price = 200 CNY/t }
"""


def write(folder, text=REGION + RETROFIT, name="village.ted"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def solved(folder, overrides=None, **spec):
    return ted_dsl.solve(ted_dsl.load(write(folder, **spec), overrides=overrides))
