"""What a report holds, in order. The page, the workbook and the notebook all read this."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from ted_dsl.analysis.alternatives import applicable, budgets
from ted_dsl.analysis.effort import effort_for
from ted_dsl.analysis.findings import Findings
from ted_dsl.analysis.regret import Regrets, has_regrets
from ted_dsl.analysis.surface import has_surface
from ted_dsl.report.catalogue import Group
from ted_dsl.report.sections import (
    assumption_tables,
    case_charts,
    choice_charts,
    choice_tables,
    future_charts,
    future_tables,
    money_charts,
    money_tables,
    operation_tables,
    plant_charts,
    risk_charts,
    risk_tables,
    season_charts,
)
from ted_dsl.report.sections.flows import Flows
from ted_dsl.report.sections.week_charts import Week, week_title
from ted_dsl.report.text.translation import _
from ted_dsl.results.result import Result


class Section(NamedTuple):
    title: str
    groups: Sequence[Group]
    paired: bool = False  # whether its two groups take turns, a chart beside each table
    is_on_page: bool = True

    def parts(self) -> list[Any]:
        """Its charts and tables. This does the work behind them."""
        parts = [group.parts.values() for group in self.groups]
        return list(chain(*(zip(*parts, strict=True) if self.paired else parts)))


def _tables(make: Callable[[], Iterable[Any]], *titles: str) -> Group:
    return Group(lambda: (table for table in make() if table.rows), titles)


def _charts(make: Callable[[], Iterable[Any]], *titles: str) -> Group:
    return Group(make, titles, holds_charts=True)


def front_tables(findings: Findings) -> list[Group]:
    """Those of the first page."""
    if not applicable(findings.result):
        return []
    return [_tables(lambda: [choice_tables.alternatives(findings)], _("Alternatives"))]


def _choice(findings: Findings) -> Iterable[Group]:
    result = findings.result
    if budgets(result):
        yield _charts(
            lambda: [choice_charts.budget_chart(findings)], _("What a smaller budget earns")
        )
    if has_surface(result):
        titles = choice_charts.surface_titles(result)
        yield _charts(lambda: choice_charts.surface_charts(findings), *titles)
    if budgets(result):
        yield _tables(lambda: [choice_tables.budgets(findings)], _("Best design for each budget"))


def _risks(findings: Findings) -> Iterable[Group]:
    result = findings.result

    def swings(*makers: Callable[..., Any]) -> Callable[[], list[Any]]:
        return lambda: [make(result, findings.sensitivity) for make in makers]

    if result.builds:
        yield _charts(lambda: risk_charts.spread_charts(result))
        yield _tables(lambda: [risk_tables.spread(result)])
    if result.builds and effort_for(result).held_samples:
        yield _charts(swings(risk_charts.tornado), _("What moves the profit"))
        makers = risk_tables.sensitivity, risk_tables.break_even
        yield _tables(swings(*makers), _("Sensitivity"), _("Break-even"))
    if findings.has_what_ifs:
        yield _tables(lambda: [choice_tables.scenarios(findings)], _("Sizes in other cases"))


def _futures(result: Result) -> Iterable[Group]:
    if futures := result.study.futures:
        yield _charts(lambda: future_charts.over_the_years(result))
        yield _tables(lambda: [future_tables.by_future(result), future_tables.by_year(result)])
        yield _tables(lambda: [future_tables.varying_keys(futures)])


def solve_sections(findings: Findings) -> list[Section]:
    result = findings.result
    flows = cache(lambda: Flows(result, findings.schedule))

    def of_result(*makers: Callable[[Result], Any]) -> Group:
        return _tables(lambda: (make(result) for make in makers))

    def if_built(*groups: Group) -> Sequence[Group]:
        return groups if result.builds else ()

    project = of_result(money_tables.sizes, money_tables.money)
    items = (
        _charts(lambda: money_charts.item_charts(result)),
        _tables(lambda: money_tables.items(result)),
    )
    financing = (
        _charts(lambda: [money_charts.cash_flow_chart(result)]),
        of_result(money_tables.terms, money_tables.cash_flow),
    )
    region = (
        of_result(operation_tables.operation, operation_tables.utilisation),
        _charts(lambda: plant_charts.changes(result)),
        of_result(operation_tables.by_block),
    )
    season = (
        _charts(lambda: [*season_charts.inputs(flows()), *season_charts.durations(flows())]),
        _charts(lambda: season_charts.month_charts(flows())),
        _tables(lambda: [season_charts.months(flows())], _("Operation by month")),
    )
    plants = _charts(lambda: [*plant_charts.states(flows()), *plant_charts.regions(flows())])
    return [
        Section(_("The project"), [project], is_on_page=result.builds),
        Section(_("Years and futures"), list(_futures(result))),
        Section(_("Why this size"), list(_choice(findings))),
        Section(_("Where the money goes"), if_built(*items), paired=True),
        Section(_("What could go otherwise"), list(_risks(findings))),
        Section(_("Financing"), if_built(*financing)),
        Section(_("The region"), region),
        Section(_("The first sample's season"), season),
        Section(week_title(result.study), [_charts(lambda: Week(flows()).charts())]),
        Section(_("How the plants run"), [plants]),
        Section(_("What this rests on"), [_tables(lambda: assumption_tables.assumptions(result))]),
    ]


def solve_groups(findings: Findings) -> list[Group]:
    return [*front_tables(findings), *groups_of(solve_sections(findings))]


def across_sections(
    results: Mapping[str, Result],
    axis: str | None = None,
    values: Sequence[float] | None = None,
    regrets: Callable[[], Regrets] | None = None,
) -> list[Section]:
    """Of scenarios with their `regrets`, or of a sweep along the `values` of its `axis`."""
    cases = [_tables(lambda: [choice_tables.side_by_side(results)])]
    if regrets and has_regrets(results):
        cases.append(_tables(lambda: [future_tables.regret(results, regrets())], _("Regret")))
    charts = _charts(lambda: case_charts.across_charts(results, axis or _("Scenario"), values))
    rests_on = _tables(lambda: assumption_tables.assumptions_across(results))
    return [
        Section(_("The cases"), cases),
        Section(_("Figures"), [charts]),
        Section(_("What this rests on"), [rests_on]),
    ]


def groups_of(sections: Iterable[Section]) -> list[Group]:
    return [group for section in sections for group in section.groups]
