"""What the first page of the report and the first sheet of the workbook say."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ted_dsl.analysis.findings import Findings
from ted_dsl.report.contents import front_tables
from ted_dsl.report.sections.choice_tables import case_lines, remarks_on_alternatives
from ted_dsl.report.sections.operation_tables import operation, operations
from ted_dsl.report.table import Table
from ted_dsl.report.text import premises, wording
from ted_dsl.report.text.forecasts import expectation
from ted_dsl.report.text.futures import worst_future
from ted_dsl.report.text.labels import curtailed_label, of_block
from ted_dsl.report.text.numbers import money, number, price_unit
from ted_dsl.report.text.translation import _, language
from ted_dsl.results.result import Result
from ted_dsl.study.study import Study


class FirstPage(NamedTuple):
    title: str
    date: str
    decision: list[str]  # the headline first
    warnings: list[str]
    highlights: Mapping[str, str]
    tables: list[Table]
    remarks: Mapping[str, list[str]]  # by heading


def _title(study: Study) -> str:
    return of_block(_("Boiler and heat tank study"), Path(study.source).name)


def _highlights(result: Result) -> Iterator[tuple[str, str]]:
    currency, finance = result.currency, result.finance
    if result.builds and finance:
        yield _("Investment"), money(result.investment, currency)
        yield _("Net present value"), money(finance.npv, currency)
        if worst := worst_future(result):
            yield _("NPV in the worst future"), money(worst[1].npv or 0.0, currency)
        if finance.irr is not None:
            yield _("Internal rate of return"), f"{number(100 * finance.irr)} %"
        if finance.terms.tax_rate:
            yield _("Net present value after tax"), money(finance.after_tax.npv, currency)
        if finance.payback_years is not None:
            yield _("Simple payback"), _("{count} years", count=number(finance.payback_years))
    else:
        yield _("Total annual cost"), money(result.total_annual_cost, currency)
    if result.study.renewables:
        rates = " → ".join(number(100 * case.curtailment_rate) for case in operations(result))
        yield curtailed_label(result.study), f"{rates} %"
    elif result.heat_cost and result.heat_cost > 0:  # below zero, sales of power pay for the heat
        yield (
            _("Levelised cost of heat"),
            f"{number(result.heat_cost)} {price_unit(currency, 'MWh')}",
        )


def _changes(study: Study) -> Iterator[str]:
    if study.scenario:
        yield _("The scenario {name} applies.", name=study.scenario)
    if changes := language().comma.join(f"{key} = {x}" for key, x in study.overrides.items()):
        yield _("Changed from the spec: {changes}.", changes=changes)


def _front_tables(findings: Findings) -> list[Table]:
    """The alternatives, unless they all build nothing; then how the region runs as it is."""
    result = findings.result
    if result.builds or any(each and each.investment for each in findings.alternatives.values()):
        return [table for group in front_tables(findings) for table in group.parts.values()]
    return [operation(result)]


def of_solve(findings: Findings) -> FirstPage:
    result = findings.result
    remarks = {_("Whose gain this is"): [premises.whose_gain(result)]} if result.sizes else {}
    granted = [*_changes(result.study), *premises.taken_for_granted(result)]
    return FirstPage(
        title=_title(result.study),
        date=date.today().isoformat(),
        decision=[
            *wording.conclusion(result),
            *expectation(result, findings.replay),
            *remarks_on_alternatives(findings),
        ],
        warnings=[warning.one_line() for warning in result.warnings],
        highlights=dict(_highlights(result)),
        tables=_front_tables(findings),
        remarks=remarks | {_("What the model takes for granted"): granted},
    )


def _shared(texts: Mapping[str, list[str]]) -> list[str]:
    """Each text once, after the names of its cases unless it holds for all."""
    cases: dict[str, list[str]] = {}
    for name, own in texts.items():
        for text in own:
            cases.setdefault(text, []).append(name)
    return [
        text if len(names) == len(texts) else of_block(language().comma.join(names), text)
        for text, names in cases.items()
    ]


def of_cases(results: Mapping[str, Result]) -> FirstPage:
    cases = results.items()
    verdicts = {name: [wording.verdict(r), *premises.quality(r)] for name, r in cases}
    gains = {name: [premises.whose_gain(result)] for name, result in cases}
    granted = {name: list(premises.taken_for_granted(result)) for name, result in cases}
    return FirstPage(
        title=_title(next(iter(results.values())).study),
        date=date.today().isoformat(),
        decision=[*wording.comparison(results), *case_lines(verdicts)],
        warnings=_shared({name: [w.one_line() for w in r.warnings] for name, r in cases}),
        highlights={},
        tables=[],
        remarks={
            _("Whose gain this is"): _shared(gains),
            _("What the model takes for granted"): _shared(granted),
        },
    )
