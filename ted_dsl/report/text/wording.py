"""The decision in words, the same in every output."""

import math
from collections.abc import Iterator, Mapping

from ted_dsl.analysis.choice import REPLACED
from ted_dsl.analysis.nearest_design import nearest_design
from ted_dsl.analysis.restrictions import has_choice
from ted_dsl.analysis.valuation import is_proved
from ted_dsl.report.text.designs import amounts, design, nouns
from ted_dsl.report.text.forecasts import foresight_caveat
from ted_dsl.report.text.futures import outlook
from ted_dsl.report.text.labels import of_block
from ted_dsl.report.text.numbers import currency_word, money, number, samples
from ted_dsl.report.text.premises import quality, tried_on, what_varied, whose_gain
from ted_dsl.report.text.translation import _, language, sentences
from ted_dsl.results.result import Result
from ted_dsl.sizing.pricing import nonlinear_prices

_MUCH_OF_THE_INCOME = 0.1
NPV_OBJECTIVE = 'solve { objective = "npv" }'


def quoted_profit(result: Result) -> float:
    """That on fresh samples where there are any: those that chose the sizes flatter them."""
    check = result.validation
    return check.annual_profit if check and check.fresh else result.annual_profit


def _npv(result: Result) -> float:
    return result.finance.npv if result.finance else 0.0


def sizes_for_npv(result: Result) -> bool:
    return result.study.settings.objective == "npv"


def _why_nothing(result: Result) -> str:
    if not has_choice(result.study):
        return _("the spec leaves no retrofit to choose")
    if result.changes_operation:
        if is_proved(result):
            return _("running the plants otherwise keeps the limit at least cost")
        return _("running the plants otherwise is the cheapest way found to keep the limit")
    if sizes_for_npv(result):
        if is_proved(result):
            return _("no size has a positive net present value")
        return _("the search found no size with a positive net present value")
    if is_proved(result):
        return _("no size earns more than it costs")
    return _("the search found no size that earns more than it costs")


def _negative_npv(result: Result) -> str:
    """What a headline that speaks of a profit must add."""
    npv = money(_npv(result), result.currency)
    if sizes_for_npv(result) or not has_choice(result.study):
        return _("But the net present value is negative, at {npv}.", npv=npv)
    return _(
        "But the net present value is negative, at {npv}; {objective} sizes for that instead.",
        npv=npv,
        objective=NPV_OBJECTIVE,
    )


def _forces_a_size(result: Result) -> bool:
    return any(each.low > 0 for block in result.study.retrofits for each in block.limits.values())


def verdict(result: Result) -> str:
    if not result.sizes:
        return _("Nothing to size: the spec offers nothing to build.")
    if not result.builds:
        if any(map(any, result.sizes.values())):
            return _(
                "Build only {what}: {why}.", what=nouns(result.sizes), why=_why_nothing(result)
            )
        if not has_choice(result.study):
            return _("Nothing is built: the spec fixes every size at zero.")
        return _("Build nothing: {why}.", why=_why_nothing(result))
    profit, is_chosen = quoted_profit(result), has_choice(result.study)
    amount = money(abs(profit), result.currency)
    outcome = _("a profit of {amount} a year", amount=amount)
    if profit < 0:
        outcome = _("a loss of {amount} a year", amount=amount)
    caveat = _negative_npv(result) if _npv(result) < 0 <= profit else ""
    if not is_chosen:
        lead = _("The sizes that the spec fixes make {outcome}.", outcome=outcome)
    elif result.annual_profit < 0 or (profit < 0 and _forces_a_size(result)):
        lead = _("The best sizes found within the spec's limits make {outcome}.", outcome=outcome)
    elif profit < 0:
        lead = _("The best sizes found make {outcome} on fresh samples.", outcome=outcome)
    elif caveat:
        lead = _("The best sizes found make {outcome}.", outcome=outcome)
    elif sizes_for_npv(result):
        lead = _(
            "Build the retrofit: its net present value is {npv}, and it makes {outcome}.",
            npv=money(_npv(result), result.currency),
            outcome=outcome,
        )
    else:
        lead = _("Build the retrofit: it makes {outcome}.", outcome=outcome)
    return sentences([lead, caveat, _rests_on_lost_load(result)])


def _rests_on_lost_load(result: Result) -> str:
    part = result.income_items.get("unserved", 0.0)
    if part <= _MUCH_OF_THE_INCOME * abs(result.annual_income):
        return ""
    return _(
        "Of the income, {part} rests on the price set for demand that is not served, so judge by "
        "the total annual cost (total_annual_cost), which is {cost}.",
        part=money(part, result.currency),
        cost=money(result.total_annual_cost, result.currency),
    )


def _designs(result: Result) -> Iterator[str]:
    for name, sizes in result.sizes.items():
        words = design(sizes, result.bill.details[name])
        if result.builds and (before := result.baseline_sizes.get(name)):
            words = _(
                "{design}, where without the retrofit {size} would be needed",
                design=words,
                size=amounts(before),
            )
        if result.builds or any(sizes):
            yield _("{sentence}.", sentence=of_block(name, words))


def _investment(result: Result) -> str:
    amount = money(abs(result.investment), result.currency)
    if not result.baseline_sizes:
        return _("The investment is {amount}.", amount=amount)
    if result.investment < 0:
        return _("The investment is {amount} less than without the retrofit.", amount=amount)
    return _("The investment is {amount} more than without the retrofit.", amount=amount)


def _spread(result: Result) -> Iterator[str]:
    if not (check := result.validation):
        return
    profits = check.annual_profit, result.annual_profit, check.profits.min(), check.profits.max()
    mean, chosen_on, least, most = (money(x, result.currency) for x in profits)
    tried, interval = tried_on(result, check), check.interval_95
    # On one winter, an interval would claim to know the mean of all winters.
    if interval and not result.variation.one_winter:
        low, high = (money(end, result.currency) for end in interval)
        mean = _("{mean} (95 % confidence: {low} to {high})", mean=mean, low=low, high=high)
    if result.variation.winters and not result.variation.one_winter:
        yield _(
            "In {tried} the profit runs from {least} to {most} a year, with a mean of {mean}.",
            tried=tried,
            least=least,
            most=most,
            mean=mean,
        )
    else:
        yield _("On {tried} the mean profit is {mean}.", tried=tried, mean=mean)
    if check.fresh:
        yield _(
            "The other figures are from the {samples} used for sizing, where it is {profit}.",
            samples=samples(result.samples),
            profit=chosen_on,
        )
    if interval and not result.variation.one_winter and interval[0] < 0 < result.annual_profit:
        yield _("These samples do not confirm that the retrofit pays.")


def _target(result: Result) -> Iterator[str]:
    if not (target := result.curtailment_target):
        return
    rate = f"{100 * target.rate:g}"
    if result.operation:
        yield _(
            "The limit of {rate} % on curtailment acts as a price, which gives {reached} %.",
            rate=rate,
            reached=number(100 * target.reached_rate),
        )
    elif target.last_mwh_cost == 0:
        yield _("The limit of {rate} % on curtailment is kept at no cost.", rate=rate)
    elif target.last_mwh_cost is None and result.commitment:  # it may or may not bind
        yield _("The limit of {rate} % on curtailment is kept.", rate=rate)
    elif target.last_mwh_cost is None:
        yield _("The limit of {rate} % on curtailment binds.", rate=rate)
    else:
        yield _(
            "The limit of {rate} % on curtailment binds: the last MWh saved costs {cost} {unit}.",
            rate=rate,
            cost=number(target.last_mwh_cost),
            unit=currency_word(result.currency),
        )
    if period := [str(part) for part in (target.year, target.future) if part]:
        yield _("That is where it is tightest: {period}.", period=language().comma.join(period))
    if result.changes_operation and not result.builds:
        yield _(
            "Keeping it costs {cost} a year.", cost=money(-result.annual_income, result.currency)
        )
    if target.fresh_rate is not None:
        yield _("On fresh samples the rate is {rate} %.", rate=number(100 * target.fresh_rate))


def _why_not_built(result: Result, tried: int) -> str:
    """Why nothing is built, though a small design pays on the first samples."""
    if is_proved(result):
        if tried < result.samples:
            return _("Over all {samples} it does not pay.", samples=samples(result.samples))
        return _("Its profit is within the gap at which the search stops.")
    used = result.search.optimizer if result.search else ""
    heuristic = "differential_evolution" if used == "ipcg" else "ipcg"
    other = heuristic if result.commitment or nonlinear_prices(result.study) else "exact"
    return _("So the search may have missed a size that pays: try --optimizer {name}.", name=other)


def _next_to_nothing(result: Result) -> str:
    """With stops or economies of scale, small designs say little of large ones."""
    if is_proved(result):
        return _("The small designs tried earn next to nothing, so cheaper equipment would not do.")
    return _("The small designs tried earn next to nothing, but a larger one may still pay.")


def _distance(result: Result) -> Iterator[str]:
    if result.changes_operation or (nearest := nearest_design(result)) is None:
        return
    if nearest.cover < 0.005:
        yield _next_to_nothing(result)
        return
    yield _(
        "The best small design tried ({design}) earns {share} % of its annual cost on {samples}.",
        design="; ".join(design(sizes) for sizes in nearest.sizes.values() if any(sizes)),
        share=f"{100 * nearest.cover:.0f}",
        samples=samples(nearest.samples),
    )
    if nearest.cover >= 1:
        yield _why_not_built(result, nearest.samples)
        return
    yield _(
        "It would pay with all its costs {fall} % lower, or with all prices of running the region "
        "{rise} % higher.",
        fall=f"{100 * (1 - nearest.cover):.0f}",
        rise=f"{100 * (1 / nearest.cover - 1):.0f}",
    )
    if not is_proved(result):
        yield _("A larger design may come closer, or pay.")


def _replaced(result: Result) -> Iterator[str]:
    if result.search and result.search.optimum.details.get(REPLACED):
        yield _("These sizes were found as an alternative, and beat those of the optimizer.")


def conclusion(result: Result) -> list[str]:
    """The verdict, then the paragraphs that support it."""
    lines = [verdict(result), *_designs(result)]
    if result.builds:
        lines.append(sentences([_investment(result), *_spread(result)]))
    how_sure = [*quality(result), *_replaced(result)]
    lines += map(sentences, (outlook(result), _distance(result), _target(result), how_sure))
    return [line for line in lines if line]


def decision(result: Result) -> list[str]:
    """The conclusion, for an output that has no room for all that is taken for granted."""
    lines = conclusion(result)
    if not result.builds:
        return lines
    return [*lines, sentences([what_varied(result), *foresight_caveat(result)])]


def caveats(result: Result) -> list[str]:
    """How far the verdict can be trusted. Unlike `decision`, it dispatches nothing."""
    basis = [what_varied(result), *foresight_caveat(result)]
    spread = _spread(result) if result.builds else ()
    paragraphs = spread, outlook(result), _target(result), quality(result), basis
    lines = [*map(sentences, paragraphs), whose_gain(result) if result.builds else ""]
    return [line for line in lines if line]


def _baselines_differ(results: Mapping[str, Result]) -> bool:
    first, *others = results.values()
    return any(
        not math.isclose(each.baseline.operating_cost, first.baseline.operating_cost, rel_tol=1e-6)
        or not math.isclose(_baseline_cost(each), _baseline_cost(first), rel_tol=1e-6)
        for each in others
    )


def _baseline_cost(result: Result) -> float:
    """Its operating cost, and the annual cost of the boilers that it builds."""
    return result.total_annual_cost + result.annual_profit


def is_exact(result: Result) -> bool:
    """Whether neither its sizes nor its schedules come from a heuristic."""
    schedules_proved = result.commitment.proved if result.commitment else not result.operation
    return is_proved(result) or (schedules_proved and not has_choice(result.study))


def _best_case(results: Mapping[str, Result]) -> str:
    is_certain = all(map(is_exact, results.values()))
    if all(map(sizes_for_npv, results.values())):
        name, best = max(results.items(), key=lambda case: _npv(case[1]))
        if _npv(best) <= 0 and is_certain:
            return _("No case has a positive net present value.")
        if _npv(best) <= 0:
            return _("The search found no case with a positive net present value.")
        npv = money(_npv(best), best.currency)
        return _("The highest net present value is {npv}, for {name}.", npv=npv, name=name)
    name, best = max(results.items(), key=lambda case: quoted_profit(case[1]))
    if quoted_profit(best) <= 0 and is_certain:
        return _("No case makes a profit.")
    if quoted_profit(best) <= 0:
        return _("The search found no case that makes a profit.")
    profit = money(quoted_profit(best), best.currency)
    lead = _("The highest profit is {profit} a year, for {name}.", profit=profit, name=name)
    return sentences([lead, _negative_npv(best) if _npv(best) < 0 else ""])


def comparison(results: Mapping[str, Result]) -> list[str]:
    """The best case, and whether profits can rank the cases at all."""
    lines = [_best_case(results)]
    if any(each.future and len(each.future.possible) > 1 for each in results.values()):
        lines.append(_("Each case lies under all of the spec's futures, and is their mean."))
    if _baselines_differ(results):
        name, best = min(results.items(), key=lambda case: case[1].total_annual_cost)
        lines.append(
            _(
                "The baselines differ, so each profit is only what the retrofit adds in its own "
                "case. Rank cases that change the fleet by their total annual cost: the lowest is "
                "{cost}, for {name}.",
                cost=money(best.total_annual_cost, best.currency),
                name=name,
            )
        )
    return lines
