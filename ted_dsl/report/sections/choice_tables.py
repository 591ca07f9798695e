"""Tables that set designs or cases side by side, a column for each."""

from collections.abc import Iterable, Iterator, Mapping

from ted_dsl.analysis.alternatives import BEST_NPV, FIRST_YEAR_ONLY, is_allowed
from ted_dsl.analysis.choice import beats
from ted_dsl.analysis.findings import Findings
from ted_dsl.analysis.sensitivity import SWING
from ted_dsl.analysis.valuation import Alternative, chosen_design, is_proved
from ted_dsl.analysis.what_ifs import WhatIf
from ted_dsl.errors import TedError
from ted_dsl.report.sections import money_tables
from ted_dsl.report.sections.operation_tables import counted_co2
from ted_dsl.report.sections.risk_tables import signed
from ted_dsl.report.table import Cell, Row, Table
from ted_dsl.report.text.labels import alternative_label, curtailed_label, of_block
from ted_dsl.report.text.numbers import headed, money, once, per_year, percent, samples, yearly
from ted_dsl.report.text.premises import finance_basis
from ted_dsl.report.text.translation import _, language, listed, sentences
from ted_dsl.results.result import Result
from ted_dsl.study.states import has_states

_BARGAIN, _WORTH_NAMING = 0.15, 0.33  # shares of the chosen design's profit


def _columns(title: str, cases: Mapping[str, Iterable[Row]], notes: Iterable[str]) -> Table:
    """Each case gives rows of a figure, its unit and its value. They keep their order."""
    order: list[tuple[Cell, Cell]] = []
    values: dict[tuple[Cell, Cell], dict[str, Cell]] = {}
    for name, rows in cases.items():
        at = 0
        for figure, unit, value in rows:
            if (figure, unit) not in values:
                order.insert(at, (figure, unit))
            values.setdefault((figure, unit), {})[name] = value
            at = order.index((figure, unit)) + 1
    merged = [(*key, *map(values[key].get, cases)) for key in order]
    return Table(title, (_("Figure"), _("Unit"), *cases), merged, sentences(notes))


def _money_rows(design: Alternative, currency: str) -> Iterator[Row]:
    yield _("Investment"), once(currency), design.investment
    yield _("Profit"), yearly(currency), design.annual_profit
    yield _("Net present value"), once(currency), design.npv


def _design_rows(result: Result, design: Alternative) -> Iterator[Row]:
    yield from money_tables.size_rows(design.sizes)
    yield from _money_rows(design, result.currency)
    yield _("Internal rate of return"), "%", percent(design.irr)
    if result.study.renewables:
        yield curtailed_label(result.study), "%", percent(design.curtailment_rate)
    if result.samples > 1:
        yield _("Samples that valued it"), "", design.valued_samples


def how_sized(result: Result, designs: Iterable[Alternative]) -> str:
    others = [design for design in designs if design.sizes != result.sizes]
    short = _("The other designs come from a short heuristic search, so better ones may exist.")
    notes = _fewer_samples(result, others), estimates(others, result.currency)
    return sentences([*notes, short if result.commitment else ""])


def _fewer_samples(result: Result, designs: Iterable[Alternative]) -> str:
    fewest = min((design.samples for design in designs), default=result.samples)
    if fewest == result.samples:
        same = _("All are sized on the same {samples}.", samples=samples(fewest))
        return same if fewest > 1 else ""
    return _(
        "The other designs are sized on as few as {few} of {samples}, so their sizes are rough. "
        "Each is then dispatched at its own sizes, against the same baseline.",
        few=fewest,
        samples=samples(result.samples),
    )


def estimates(designs: Iterable[Alternative], currency: str) -> str:
    if not (largest := max((design.profit_error for design in designs), default=0.0)):
        return ""
    return _(
        "A profit that only some of the samples valued is an estimate, within {error} a year of "
        "that on all (99 % confidence).",
        error=money(largest, currency),
    )


def alternatives(findings: Findings) -> Table:
    result, found = findings.result, findings.alternatives
    chosen = chosen_design(result)
    others = {alternative_label(name): each for name, each in found.items()}
    designs = {name: each for name, each in others.items() if each and each.sizes != chosen.sizes}
    notes = [how_sized(result, designs.values())]
    if same := [name for name, each in others.items() if each and name not in designs]:
        notes.append(_("The same as the chosen design: {names}.", names=listed(same)))
    if failed := [name for name, each in others.items() if each is None]:
        notes.append(
            _("No design was found that keeps the constraints: {names}.", names=listed(failed))
        )
    if alternative_label(FIRST_YEAR_ONLY) in designs:
        notes.append(_("“First year only” is sized for that year, and valued over all."))
    cases = {_("Chosen"): chosen, **designs}
    rows = {name: _design_rows(result, design) for name, design in cases.items()}
    table = _columns(_("Alternatives"), rows, notes)
    size_labels = {row[0] for row in money_tables.size_rows(result.sizes)}
    in_use = [row for row in table.rows if row[0] not in size_labels or any(row[2:])]
    return table._replace(rows=in_use)


def _better_than_chosen(findings: Findings) -> Iterator[str]:
    result = findings.result
    better = [design for design in findings.other_designs.designs() if beats(design, result)]
    if not all(is_allowed(design, result) for design in better):
        yield _("An alternative does better, but the spec's ratio between sizes rules it out.")
    if not is_proved(result) and any(is_allowed(design, result) for design in better):
        yield _(
            "An alternative or a smaller budget does better than the chosen design. Solve with "
            "{option} to make it the choice.",
            option="alternatives=True",
        )


def remarks_on_alternatives(findings: Findings) -> Iterator[str]:
    """What a director should not have to find in the table."""
    result, found, currency = findings.result, findings.alternatives, findings.result.currency
    yield from _better_than_chosen(findings)
    if not (result.finance and result.investment > 0 and result.annual_profit > 0):
        return
    if result.finance.npv < 0 and (best := found.get(BEST_NPV)):
        if best.npv <= 0 and best.proved:
            yield _("No design has a positive net present value.")
        elif best.npv <= 0:
            yield _(
                "The search found no design with a positive net present value, but one may exist."
            )
        else:
            yield _(
                "Sized for the net present value, an investment of {investment} gives {npv}.",
                investment=money(best.investment, currency),
                npv=money(best.npv, currency),
            )
    for name, design in found.items():
        is_restricted = name not in (BEST_NPV, FIRST_YEAR_ONLY)
        if design and is_restricted and design.investment > 0 and design.sizes != result.sizes:
            earned = design.annual_profit / result.annual_profit
            spent = design.investment / result.investment
            if earned > max(spent + _BARGAIN, _WORTH_NAMING):
                yield _(
                    "{alternative}: {earned} % of the profit for {spent} % of the investment.",
                    alternative=alternative_label(name),
                    earned=f"{100 * earned:.0f}",
                    spent=f"{100 * spent:.0f}",
                )


def budgets(findings: Findings) -> Table:
    result, curve = findings.result, findings.budget_curve
    cases = [list(_design_rows(result, design)) for design in curve.values()]
    header = [headed(str(name), unit) for name, unit, _value in cases[0] if isinstance(unit, str)]
    rows = [(budget, *(row[2] for row in case)) for budget, case in zip(curve, cases, strict=True)]
    budget, note = headed(_("Budget"), once(result.currency)), how_sized(result, curve.values())
    return Table(_("Best design for each budget"), (budget, *header), rows, note, folded=True)


def _what_if_rows(design: Alternative, currency: str) -> Iterator[Row]:
    yield from money_tables.size_rows(design.sizes)
    yield from _money_rows(design, currency)
    yield _("Samples"), "", design.samples
    yield _("Samples that valued it"), "", design.valued_samples


def scenarios(findings: Findings) -> Table:
    result = findings.result
    cases, notes = {_("This study"): WhatIf(result.study, chosen_design(result))}, []
    for name, found in findings.scenarios.items():
        if isinstance(found, TedError):
            cause = found.diagnostics[0].message
            notes.append(_("{name} cannot be solved: {cause}.", name=name, cause=cause))
        elif found.study.currency != result.currency:
            notes.append(_("{name} is in another currency.", name=name))
        else:
            cases[name] = found
    for plant, found in findings.lower_minimum.items():
        cases[f"{_('Minimum output of {plant}', plant=plant)} {signed(-SWING)}"] = found
    if heuristic := [name for name, case in cases.items() if _is_heuristic(case)]:
        notes.append(
            _("Stops, modes and sizes are heuristic in: {names}.", names=listed(heuristic))
        )
    others = list(cases.items())[1:]
    if replayed := [name for name, case in others if case.study.operation]:
        notes.append(
            _(
                "Sized with perfect foresight, and run on forecasts: {names}.",
                names=listed(replayed),
            )
        )
    if left_out := [name for name in findings.other_cases if name not in findings.scenarios]:
        notes.append(_("Left out: {names}.", names=language().comma.join(left_out)))
    note = _(
        "Each case is sized again, and dispatched at those sizes against its own baseline. Sizes "
        "from fewer samples than this study has are rough, and others may earn more; ted-dsl "
        "compare sizes the scenarios on all."
    )
    errors = estimates((case.design for case in cases.values()), result.currency)
    rows = {name: _what_if_rows(case.design, result.currency) for name, case in cases.items()}
    return _columns(_("Sizes in other cases"), rows, [note, errors, *notes])


def _is_heuristic(case: WhatIf) -> bool:
    return has_states(case.study) and not case.design.proved


def _case_rows(result: Result) -> Iterator[Row]:
    yield from money_tables.sizes(result).rows
    yield from money_tables.key_figures(result)
    yield from money_tables.after_tax(result)
    yield from money_tables.system_cost_rows(result)
    if result.study.renewables:
        yield _("Curtailed before"), "%", 100 * result.baseline.curtailment_rate
        yield _("Curtailed after"), "%", 100 * result.retrofitted.curtailment_rate
    if result.study.has_standing_wind:
        yield _("Wind saved"), per_year("MWh"), result.wind_saved_mwh
    if counted := counted_co2(result, _("CO2 saved")):
        yield counted, per_year("t"), result.co2_saved_t
    yield from money_tables.target_cost(result)


def side_by_side(results: Mapping[str, Result]) -> Table:
    cases = {name: _case_rows(result) for name, result in results.items()}
    return _columns(_("Side by side"), cases, [finance_basis()])


def case_lines(results: Mapping[str, Iterable[str]]) -> list[str]:
    """Each case's text after its name, where it has any."""
    texts = {name: sentences(parts) for name, parts in results.items()}
    return [of_block(name, text) for name, text in texts.items() if text]
