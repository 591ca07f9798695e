"""Tables of a study that has not been solved."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ted_dsl.report.sections.assumption_tables import constraints, value_of
from ted_dsl.report.sections.future_tables import varying_keys
from ted_dsl.report.table import Table
from ted_dsl.report.text.futures import chance_of
from ted_dsl.report.text.labels import kind_of
from ted_dsl.report.text.translation import _
from ted_dsl.solving.check import Checked
from ted_dsl.study.blocks.solar import Solar
from ted_dsl.study.provenance import LET, SeriesSummary
from ted_dsl.study.retrofit import sized
from ted_dsl.study.study import Study


def changes(study: Study) -> Table:
    return Table("Changes", ("Key", "Value"), list(study.overrides.items()))


def series_table(series: Iterable[SeriesSummary]) -> Table:
    header = _("Series"), _("Source"), _("Span"), _("Unit"), _("Minimum"), _("Mean"), _("Maximum")
    rows = [(s.name, s.source, s.span, s.unit, s.minimum, s.mean, s.maximum) for s in series]
    return Table(_("Series"), header, rows)


def _varying(study: Study) -> list[Table]:
    return [varying_keys(study.futures)] if study.futures else []


def of_study(study: Study) -> list[Table]:
    keys = [(a.block, a.key, value_of(a), a.unit) for a in study.assumptions if a.block != LET]
    header = ("Block", "Key", "Value", "Unit")
    return [
        changes(study),
        series_table(study.series),
        Table("Keys", header, keys),
        constraints(study),
        *_varying(study),
    ]


def overview(checked: Checked) -> Iterator[str]:
    study, season = checked.study, checked.study.season
    yield f"{study.source} has no errors, and its baseline meets demand."
    first, last = (f"{season.time_of(step):%Y-%m-%d %H:%M}" for step in (0, season.steps - 1))
    steps = f"{season.steps:,} steps of {season.step:g} h"
    yield f"Season: {steps}, {first} to {last}, {season.timezone}."
    counts = Counter(map(kind_of, (*study.equipment, *study.farms)))
    counts.update({"network": len(study.networks)})
    yield f"Blocks: {', '.join(f'{n} {kind}' for kind, n in counts.items() if n)}."
    if standing := [b.name for b in sized(study.dispatched) if not b.is_new and any(b.largest)]:
        yield f"Standing already, and so part of the baseline: {', '.join(standing)}."
    if study.retrofits:
        yield f"To be built: {', '.join(block.name for block in study.retrofits)}."
    yield from checked.plan
    if study.scenarios:
        yield f"Scenarios: {', '.join(study.scenarios)}; applied: {study.scenario or 'none'}."
    if futures := study.futures:
        chances = (f"{future.name} {chance_of(future)} %" for future in futures.futures)
        yield f"Years: {', '.join(map(str, futures.years))}. Futures: {', '.join(chances)}."
        if not futures.varying:
            yield "No key differs between them."
        yield f"The wind, demand and series below are those of {futures.years[0]}."
    if study.has_standing_wind:
        mean, peak = checked.mean_wind, checked.peak_wind
        yield f"Wind available: mean {mean:,.1f} MW, peak {peak:,.1f} MW."
    if solar := [
        each.multiple.high * each.power for each in study.renewables if isinstance(each, Solar)
    ]:
        total = sum(solar[1:], solar[0])
        yield f"Solar power available: mean {total.mean():,.1f} MW, peak {total.max():,.1f} MW."


def of_check(checked: Checked) -> list[Table]:
    networks = {f"Heat in {name}": each for name, each in checked.networks.items()}
    rows = [
        (name, each.least_output, each.least_demand, each.peak_demand, each.capacity)
        for name, each in {"Power": checked.power, "Heat": checked.heat, **networks}.items()
    ]
    header = ("MW", "Plant minimum", "Least demand", "Peak demand", "Plant capacity")
    return [
        Table("Fleet against demand", header, rows),
        series_table(checked.study.series),
        *_varying(checked.study),
    ]
