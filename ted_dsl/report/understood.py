"""What `ted-dsl check` understood of a spec."""

from collections.abc import Iterator, Sized

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ted_dsl.errors import printable
from ted_dsl.sizing.check import Checked


def _figure(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value + 0.0:.4g}"


def _table(first: str, *others: str) -> Table:
    table = Table(first, box=None, pad_edge=False)
    table.columns[0].overflow = "fold"
    for header in others:
        table.add_column(header, justify="right", no_wrap=True)
    return table


def _overview(checked: Checked) -> Iterator[str]:
    study, season = checked.study, checked.study.season
    yield f"{study.source} has no errors, and its baseline meets demand."
    first, last = (f"{season.time_of(step):%Y-%m-%d %H:%M}" for step in (0, season.steps - 1))
    steps = f"{season.steps:,} steps of {season.step:g} h"
    yield f"Season: {steps}, {first} to {last}, {season.timezone}."
    counts: dict[str, Sized] = {
        "plants": study.plants,
        "wind farms": study.farms,
        "TEDs": study.teds,
    }
    others: dict[str, Sized] = {
        "heat pumps": study.heat_pumps,
        "networks": study.networks,
        "pipes": study.pipes,
    }
    counts |= {kind: some for kind, some in {**others, "markets": study.markets}.items() if some}
    yield "Fleet: " + ", ".join(f"{kind} {len(blocks)}" for kind, blocks in counts.items()) + "."
    optimizer = f"optimizer {checked.optimizer}" if checked.optimizer else "no free sizes"
    yield f"Solve: samples {checked.samples:,}, engine {checked.engine}, {optimizer}."
    if checked.slowness:
        yield checked.slowness
    if study.scenarios:
        yield f"Scenarios: {', '.join(study.scenarios)}; applied: {study.scenario or 'none'}."


def understood(checked: Checked) -> RenderableType:
    """The fleet against demand, and each series."""
    fleet = _table("MW", "Plant minimum", "Least demand", "Peak demand", "Plant capacity")
    networks = {f"  {name}": each for name, each in checked.networks.items()}
    for name, each in {"Power": checked.power, "Heat": checked.heat, **networks}.items():
        limits = (each.least_output, each.least_demand, each.peak_demand, each.capacity)
        fleet.add_row(Text(printable(name)), *map(_figure, limits))
    parts: list[RenderableType] = [Text(printable("\n".join(_overview(checked)))), "", fleet]
    if checked.study.farms:
        mean, peak = _figure(checked.mean_wind), _figure(checked.peak_wind)
        parts.append(f"Wind available: mean {mean} MW, peak {peak} MW.")
    if checked.study.series:
        series = _table("Series, source and span", "Unit", "Minimum", "Mean", "Maximum")
        for one in checked.study.series:
            origin = (f"\n  {printable(part)}" for part in (one.source, one.span) if part)
            label = Text.assemble(printable(one.name), *((line, "dim") for line in origin))
            values = (one.minimum, one.mean, one.maximum)
            series.add_row(label, Text(printable(one.unit)), *map(_figure, values))
        parts += ["", series]
    return Group(*parts)
