"""Tables of a study that has not been solved."""

from collections.abc import Iterator, Sized

from ted_dsl.report.tables import Table, constraints, value_of
from ted_dsl.sizing.check import Checked
from ted_dsl.study.study import Study


def changes(study: Study) -> Table:
    return Table("Changes", ("Key", "Value"), list(study.overrides.items()))


def _series(study: Study) -> Table:
    header = ("Series", "Source", "Span", "Unit", "Minimum", "Mean", "Maximum")
    rows = [(s.name, s.source, s.span, s.unit, s.minimum, s.mean, s.maximum) for s in study.series]
    return Table("Series", header, rows)


def of_study(study: Study) -> list[Table]:
    keys = [(each.block, each.key, value_of(each), each.unit) for each in study.assumptions]
    header = ("Block", "Key", "Value", "Unit")
    return [changes(study), _series(study), Table("Keys", header, keys), constraints(study)]


def overview(checked: Checked) -> Iterator[str]:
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
    if study.farms:
        mean, peak = checked.mean_wind, checked.peak_wind
        yield f"Wind available: mean {mean:,.1f} MW, peak {peak:,.1f} MW."


def of_check(checked: Checked) -> list[Table]:
    networks = {f"Heat in {name}": each for name, each in checked.networks.items()}
    rows = [
        (name, each.least_output, each.least_demand, each.peak_demand, each.capacity)
        for name, each in {"Power": checked.power, "Heat": checked.heat, **networks}.items()
    ]
    header = ("MW", "Plant minimum", "Least demand", "Peak demand", "Plant capacity")
    return [Table("Fleet against demand", header, rows), _series(checked.study)]
