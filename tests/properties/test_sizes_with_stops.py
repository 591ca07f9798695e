"""The search for sizes with stops, on the benchmark's generated studies."""

from unittest import mock

from hypothesis import assume, given, settings
from hypothesis import strategies as st

import ted_dsl
from ted_dsl.simulation.plan import stages
from tests.benchmarks.sizing_grid import generated, load, searched

SIZES = ("boiler_power", "storage_power", "storage_energy")


def scaled(text, factor):
    """A price, or a range from zero, with its last number multiplied."""
    *before, number, unit = text.split()
    return " ".join([*before, f"{float(number) * factor:g}", unit])


@settings(max_examples=settings().max_examples // 8)
@given(st.integers(0, 10_000), st.sampled_from(SIZES), st.floats(1.1, 3), st.floats(0.6, 0.99))
def test_a_wider_range_or_a_lower_price_never_lowers_the_profit(seed, size, wider, cheaper):
    text, keys = generated(seed)
    keys["solve.objective"] = '"profit"'

    def solved_with(key, factor):
        with mock.patch.object(stages, "_CHEAP_STEPS", 0):  # the fewer passes of a whole winter
            return searched(load(text, keys | {key: scaled(keys[key], factor)}))

    try:
        first = solved_with(f"quote.{size}", 1)
    except ted_dsl.InfeasibleError:
        assume(False)
    least = first.annual_profit - 0.02 * abs(first.annual_income)
    assert solved_with(f"retrofit.{size}", wider).annual_profit >= least
    assert solved_with(f"quote.{size}", cheaper).annual_profit >= least
