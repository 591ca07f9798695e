"""Tables of years that differ and futures that may come, and of the regret between cases."""

from collections.abc import Callable, Mapping

from ted_dsl.analysis.regret import Regrets
from ted_dsl.report.sections.choice_tables import estimates
from ted_dsl.report.table import Cell, Row, Table
from ted_dsl.report.text.labels import curtailed_label, of_block
from ted_dsl.report.text.numbers import headed, once, yearly
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.report.text.wording import sizes_for_npv
from ted_dsl.results.futures import InYear
from ted_dsl.results.result import Result
from ted_dsl.study.future import Futures
from ted_dsl.study.provenance import Assumption


def _shown(assumption: Assumption) -> Cell:
    value = assumption.series.mean if assumption.series else assumption.value
    return value if isinstance(value, str) else float(f"{value:.6g}")


def varying_keys(futures: Futures) -> Table:
    """A row for each key that differs, and one more for each future that changes it."""
    base, *others = futures.futures
    changed = {future.name: futures.keys_changed_by(future) for future in others}
    rows: list[Row] = []
    for key, by_future in futures.varying.items():
        for name in (base.name, *(name for name in changed if key in changed[name])):
            records = by_future[name].records
            label = key if name == base.name else of_block(name, key)
            if any(record.series for record in records):
                label = _("{name} ({unit})", name=label, unit=_("mean"))
            rows.append((label, records[0].unit, *map(_shown, records)))
    note = _(
        "A value that jumps between two of these years is smeared over those between. To keep it "
        "sharp, list the years on both sides of the jump."
    )
    header = _("Key"), _("Unit"), *map(str, futures.years)
    return Table(_("What differs"), header, rows, note if len(futures.years) > 1 else "")


def by_future(result: Result) -> Table:
    assert result.future
    currency = result.currency
    header = (
        _("Future"),
        headed(_("Chance"), "%"),
        headed(_("Profit"), yearly(currency)),
        headed(_("Net present value"), once(currency)),
    )
    rows = [
        (name, 100 * future.chance, future.annual_profit, future.npv)
        for name, future in result.future.scenarios.items()
    ]
    note = _(
        "What the chosen sizes earn if each future comes. One with no chance did not size them."
    )
    return Table(_("Futures"), header, rows if len(rows) > 1 and result.builds else [], note)


def by_year(result: Result) -> Table:
    assert result.future
    unit, has_rates = yearly(result.currency), bool(result.study.renewables)
    columns: dict[str, Callable[[InYear], float]] = {}
    if result.changes_operation:
        columns[headed(_("Income"), unit)] = lambda year: year.income
    else:
        columns[headed(_("Operating cost"), unit)] = lambda year: year.operating_cost
    if has_rates and result.changes_operation:
        columns[headed(_("Curtailed before"), "%")] = lambda x: 100 * x.curtailment_rate_before
    if has_rates:
        name = _("Curtailed after") if result.changes_operation else curtailed_label(result.study)
        columns[headed(name, "%")] = lambda year: 100 * year.curtailment_rate_after
    rows: list[Row] = [
        (name, str(year), *(column(figures) for column in columns.values()))
        for name, future in result.future.scenarios.items()
        for year, figures in future.years.items()
    ]
    note = _(
        "All other yearly figures are levelised: weighted by chance and by discounting. The "
        "schedule and its charts are of the first row."
    )
    return Table(_("Simulated years"), (_("Future"), _("Year"), *columns), rows, note)


def regret(results: Mapping[str, Result], regrets: Regrets) -> Table:
    currency = next(iter(results.values())).currency
    by_npv = all(map(sizes_for_npv, results.values()))
    figure, unit = ("npv", once(currency)) if by_npv else ("annual_profit", yearly(currency))
    rows: list[Row] = []
    for origin, in_cases in regrets.items():
        earned = {name: x and getattr(x.design, figure) for name, x in in_cases.items()}
        losses = [
            getattr(own.design, figure) - earned[name]
            for name in in_cases
            if (own := regrets[name][name]) and earned[name] is not None
        ]
        name = _("Design of {case}", case=origin)
        rows.append((name, unit, *earned.values(), max(losses, default=None)))
    valued = [x.design for in_cases in regrets.values() for x in in_cases.values() if x]
    notes = [
        _("The net present value of each case's design in every case.")
        if by_npv
        else _("The profit of each case's design in every case."),
        _(
            "Regret is what a case's own design earns more. “none” marks a design that the case "
            "does not allow or cannot run, which the largest regret leaves out."
        ),
        estimates(valued, currency),
    ]
    header = _("Regret"), _("Unit"), *results, _("Largest regret")
    return Table(_("Regret"), header, rows, sentences(notes))
