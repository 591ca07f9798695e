"""What the dispatch knew in advance, and what that does to the figures."""

from collections.abc import Iterator

from ted_dsl.analysis.replay import Replay
from ted_dsl.report.text.numbers import money, number, samples
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.results.result import Result

_NEGLIGIBLE_MWH = 1e-3


def what_is_known(result: Result) -> str:
    if not (operation := result.operation):
        return _(
            "Dispatch has perfect foresight and the least cost, before and after. Real operation "
            "follows forecasts, and gets less from a tank."
        )
    parts = [
        _(
            "Before and after, the plan is made again every {known} h, and looks {ahead} h ahead. "
            "Demand and prices are known that far.",
            known=f"{operation.known_h:g}",
            ahead=f"{operation.look_ahead_h:g}",
        )
    ]
    if result.study.farms:
        error = number(100 * operation.wind_error)
        parts.append(
            _("The wind forecast's RMSE is {error} % of the greatest output.", error=error)
        )
    if result.commitment:
        parts.append(
            _(
                "Plants are committed for {hours} h, with a margin of {margin} MW on the wind.",
                hours=f"{operation.commit_every_h:g}",
                margin=number(operation.wind_margin_mw),
            )
        )
    if result.search:
        parts.append(_("Alternatives are sized with perfect foresight, and run on forecasts."))
    return sentences(parts)


def on_forecasts(result: Result) -> Iterator[str]:
    """Of a result that was run on forecasts."""
    if not (operation := result.operation):
        return
    yield _("These figures are those of operation on forecasts, by a heuristic policy.")
    if result.builds and operation.perfect_foresight:
        yield _(
            "With perfect foresight the same sizes would make {profit} a year.",
            profit=money(operation.perfect_foresight.annual_profit, result.currency),
        )
    if result.search and not result.commitment:
        yield _("The sizes are heuristic: others may earn more.")
    if max(operation.surplus_mwh.values()) > _NEGLIGIBLE_MWH:
        before, after = map(number, operation.surplus_mwh.values())
        yield _(
            "A surplus of {before} MWh a year before, and {after} after, could not be shed.",
            before=before,
            after=after,
        )


def foresight_caveat(result: Result) -> list[str]:
    if result.operation or not result.builds:
        return []
    return [
        _(
            "The profit assumes perfect foresight; to run on forecasts, add {block}.",
            block="operation {}",
        )
    ]


def expectation(result: Result, replay: Replay | None) -> list[str]:
    if replay is None:
        return []
    return [
        _(
            "Run on day-ahead forecasts, expect about {profit} a year (estimated on {samples}).",
            profit=money(replay.annual_profit, result.currency),
            samples=samples(replay.samples),
        )
    ]
