"""Tables that set designs or cases side by side, a column for each."""

from collections.abc import Iterable, Iterator, Mapping

from ted_dsl.analysis.alternatives import BEST_NPV, Alternative, rescaled_alternative
from ted_dsl.analysis.findings import Findings
from ted_dsl.analysis.sensitivity import SWING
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
    unbuilt = {name: size._make([0] * len(size)) for name, size in result.sizes.items()}
    yield from money_tables.size_rows(unbuilt | dict(design.sizes))
    yield from _money_rows(design, result.currency)
    yield _("Internal rate of return"), "%", percent(design.irr)
    if result.study.renewables:
        yield curtailed_label(result.study), "%", percent(design.curtailment_rate)


def how_sized(result: Result, designs: Iterable[Alternative]) -> str:
    short = _("The other designs come from a short heuristic search, so better ones may exist.")
    return sentences([_fewer_samples(result, designs), short if result.commitment else ""])


def _fewer_samples(result: Result, designs: Iterable[Alternative]) -> str:
    fewest = min((design.samples for design in designs), default=result.samples)
    if fewest == result.samples:
        same = _("All are sized on the same {samples}.", samples=samples(fewest))
        return same if fewest > 1 else ""
    return _(
        "The other designs are estimates: they are sized on {few} of {samples}, and their income "
        "is scaled to the footing of them all.",
        few=fewest,
        samples=samples(result.samples),
    )


def alternatives(findings: Findings) -> Table:
    result, found = findings.result, findings.alternatives
    chosen = rescaled_alternative(result, result)
    others = {alternative_label(name): each for name, each in found.items()}
    designs = {name: each for name, each in others.items() if each and each != chosen}
    notes = [how_sized(result, designs.values())]
    if same := [name for name, each in others.items() if each == chosen]:
        notes.append(_("The same as the chosen design: {names}.", names=listed(same)))
    if failed := [name for name, each in others.items() if each is None]:
        notes.append(
            _("No design was found that keeps the constraints: {names}.", names=listed(failed))
        )
    cases = {_("Chosen"): chosen, **designs}
    rows = {name: _design_rows(result, design) for name, design in cases.items()}
    table = _columns(_("Alternatives"), rows, notes)
    size_labels = {row[0] for row in money_tables.size_rows(result.sizes)}
    in_use = [row for row in table.rows if row[0] not in size_labels or any(row[2:])]
    return table._replace(rows=in_use)


def remarks_on_alternatives(findings: Findings) -> Iterator[str]:
    """What a director should not have to find in the table."""
    result, found, currency = findings.result, findings.alternatives, findings.result.currency
    if not (result.finance and result.investment > 0 and result.annual_profit > 0):
        return
    if result.finance.npv < 0 and (best := found.get(BEST_NPV)):
        if best.npv <= 0:
            yield _("No design has a positive net present value.")
        else:
            yield _(
                "Sized for the net present value, an investment of {investment} gives {npv}.",
                investment=money(best.investment, currency),
                npv=money(best.npv, currency),
            )
    for name, design in found.items():
        if design and name != BEST_NPV and design.investment > 0:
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


def scenarios(findings: Findings) -> Table:
    result = findings.result
    cases, notes = {_("This study"): result}, []
    for name, found in findings.scenarios.items():
        if isinstance(found, TedError):
            cause = found.diagnostics[0].message
            notes.append(_("{name} cannot be solved: {cause}.", name=name, cause=cause))
        elif found.currency != result.currency:
            notes.append(_("{name} is in another currency.", name=name))
        else:
            cases[name] = found
    for plant, found in findings.lower_minimum.items():
        cases[f"{_('Minimum output of {plant}', plant=plant)} {signed(-SWING)}"] = found
    if heuristic := [name for name, case in cases.items() if _is_heuristic(case)]:
        notes.append(
            _("Stops, modes and sizes are heuristic in: {names}.", names=listed(heuristic))
        )
    if left_out := [name for name in findings.other_cases if name not in findings.scenarios]:
        notes.append(_("Left out: {names}.", names=language().comma.join(left_out)))
    note = _(
        "Each case is sized again, against its own baseline. On fewer samples than this study has, "
        "the sizes are rough and the income is scaled to the footing of them all; ted-dsl "
        "compare solves the scenarios on all."
    )
    rows = {
        name: _what_if_rows(rescaled_alternative(result, case), result.currency)
        for name, case in cases.items()
    }
    return _columns(_("Sizes in other cases"), rows, [note, *notes])


def _is_heuristic(result: Result) -> bool:
    return result.commitment is not None and not result.commitment.sizes_proved


def _case_rows(result: Result) -> Iterator[Row]:
    yield from money_tables.sizes(result).rows
    yield from money_tables.key_figures(result)
    yield from money_tables.after_tax(result)
    yield from money_tables.system_cost_rows(result)
    if result.study.renewables:
        yield _("Curtailed before"), "%", 100 * result.baseline.curtailment_rate
        yield _("Curtailed after"), "%", 100 * result.retrofitted.curtailment_rate
    if result.study.farms:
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
