"""Whose money a result counts, what it takes for granted, and how far it is proved."""

import math
from collections.abc import Iterator

import numpy as np

from ted_dsl.report.text.forecasts import on_forecasts, what_is_known
from ted_dsl.report.text.futures import what_changes
from ted_dsl.report.text.numbers import money, number, samples
from ted_dsl.report.text.translation import _, language, listed, ngettext, sentences
from ted_dsl.results.commitment import INTERRUPT, NARROW_RANGE
from ted_dsl.results.result import Result
from ted_dsl.results.validation import Validation
from ted_dsl.samples.variation import Input
from ted_dsl.study.periods import period_studies


def finance_basis() -> str:
    return _("Before tax, in constant prices, with cash flows at the end of each year.")


def basis(result: Result) -> str:
    parts = [samples(result.samples), _("seed {seed}", seed=result.seed)]
    parts.append(_("{engine} engine", engine=result.engine))
    if result.search:
        parts.append(_("optimizer {name}", name=result.search.optimizer))
    if result.study.scenario:
        parts.append(_("scenario {name}", name=result.study.scenario))
    return language().comma.join(parts)


def _input(each: Input) -> str:
    words = _(each.words)
    if each.blocks:
        words = _("{input} of {blocks}", input=words, blocks=listed(each.blocks))
    if not each.ways:
        return words
    return _("{name} ({unit})", name=words, unit=listed([_(way) for way in each.ways]))


def what_varied(result: Result) -> str:
    """What the samples cover, and what they take as certain."""
    inputs = result.variation.inputs
    varied, fixed = ([_input(x) for x in inputs if bool(x.ways) is way] for way in (True, False))
    if not varied:
        return _(
            "This is one winter, with nothing varied, so the spread between winters is unknown."
        )
    parts = [_("Varied: {inputs}.", inputs=listed(varied))]
    if fixed:
        parts.append(_("Not varied: {inputs}.", inputs=listed(fixed)))
    if result.variation.one_winter:
        parts.append(_("So the spread between winters is unknown."))
    return sentences(parts)


def tried_on(result: Result, check: Validation) -> str:
    """The samples that the spread of the profit comes from."""
    count, variation = check.samples, result.variation
    if variation.one_winter:
        return _("{samples} of one winter", samples=samples(count))
    if not variation.winters:
        return ngettext("{count} fresh sample", "{count} fresh samples", count)
    winters = ngettext("{count} measured winter", "{count} measured winters", count)
    return _("{winters} with fresh random draws", winters=winters) if check.fresh else winters


def _schedules(result: Result) -> Iterator[str]:
    commitment, currency = result.commitment, result.currency
    assert commitment is not None
    if commitment.proved:
        yield _("The stops and modes are proved to be the cheapest, before and after.")
        return
    low, high = commitment.income_range or (-math.inf, math.inf)
    if not result.sizes and commitment.baseline_gap is not None:
        yield _(
            "The stops and modes are heuristic, and are proved to cost at most {gap} a year more "
            "than the cheapest.",
            gap=money(commitment.baseline_gap, currency),
        )
    elif high - low <= NARROW_RANGE * abs(result.annual_income):
        yield _(
            "The stops and modes are heuristic. With the cheapest, the income at these sizes is "
            "proved to lie between {low} and {high} a year.",
            low=money(low, currency),
            high=money(high, currency),
        )
    elif commitment.method == "milp" and commitment.income_range:
        yield _(
            "The stops and modes are not proved to be the cheapest. The gap is {before} a year "
            "before and {after} after, so the profit may be too high by the first or too low by "
            "the second.",
            before=money(commitment.baseline_gap or 0.0, currency),
            after=money(commitment.retrofitted_gap or 0.0, currency),
        )
    else:
        yield _(
            "The stops and modes are heuristic: cheaper schedules may exist, before and after, and "
            "no close bound is proved."
        )
    if opinion := commitment.second_opinion:
        yield _(
            "A second opinion from the MILP on {days} days of one sample moved their income by "
            "{change} %.",
            days=f"{opinion.days:.3g}",
            change=f"{round(100 * opinion.income_change, 1) + 0.0:.1f}",
        )


def quality(result: Result) -> Iterator[str]:
    """Whether the schedules and sizes of a study with stops, modes or forecasts are proved."""
    yield from on_forecasts(result)
    if not (commitment := result.commitment):
        return
    if commitment.ended_by == INTERRUPT:
        yield _("The solve was interrupted, and this is the best that it had found.")
    elif commitment.ended_by:
        yield _("The solve reached its time limit, and this is the best that it had found.")
    if not result.operation:
        yield from _schedules(result)
    if commitment.sizes_proved:
        yield _("The sizes are proved to be the best.")
    elif commitment.sizes_proved is not None:
        yield _("The sizes are heuristic: others may earn more.")


def whose_gain(result: Result) -> str:
    study = result.study
    if not any(each.power is not None and each.power.any() for each in study.demands):
        gain = _(
            "This is one owner's cash, if that owner has all that the spec describes: the change "
            "in its fuel, its running costs and its trade in power. It sells the same heat as "
            "before."
        )
    elif study.markets:
        gain = _(
            "This is the whole region's saving in fuel, running costs and trade, whoever owns the "
            "plants. It is one owner's cash only if one company has them all and supplies the "
            "demand."
        )
    else:
        gain = _(
            "This is the whole region's saving in fuel and other operating costs, and not one "
            "owner's cash. A plant that makes less power loses sales and another gains them, so "
            "the investor receives the saving only if a tariff or a contract passes it on."
        )
    if study.economics and study.economics.curtailment_price and study.renewables:
        priced = _("It includes the spec's price on curtailment, which may be no one's cash.")
        return sentences([gain, priced])
    return gain


def _stops(result: Result) -> str:
    plants = result.study.plants
    in_periods = [plant for period in period_studies(result.study) for plant in period.plants]
    may_stop = [plant.name for plant in in_periods if plant.start_cost is not None]
    stopping = list(dict.fromkeys(may_stop))
    if len(may_stop) * len(plants) != len(stopping) * len(in_periods):
        return _(
            "These plants may stop and start, at least in some years or futures: {names}.",
            names=listed(stopping),
        )
    if len(stopping) == len(plants):
        return _("Every plant may stop and start, at its start cost.")
    if stopping:
        return _(
            "These plants may stop and start: {names}. The others stay on.", names=listed(stopping)
        )
    text = _("No plant may stop: each runs at its minimum or above whenever it is in service.")
    if any(np.min(plant.corners.sum(axis=-1)) > 0 for plant in plants):
        return sentences([text, _("Where real plants can stop, the best sizes may differ widely.")])
    return text


def taken_for_granted(result: Result) -> Iterator[str]:
    study, season = result.study, result.study.season
    yield what_is_known(result)
    if study.plants:
        yield _stops(result)
    span = {"days": number(season.length / 24), "start": f"{season.start:%Y-%m-%d}"}
    year = _("A year's operation is {days} days from {start}.", **span)
    if season.per_year != 1:
        times = number(season.per_year)
        year = _(
            "A year's operation is {days} days from {start}, times {times}.", **span, times=times
        )
    yield sentences([year, what_varied(result)])
    if study.markets:
        yield _("Trade does not move the price of power.")
    declared = (getattr(block, "premise", "") for block in study.dispatched)
    yield from map(_, filter(None, dict.fromkeys(declared)))
    if finance := result.finance:
        terms = _(
            "Money is before tax, at a discount rate of {rate} %, with {equity} % own funds on "
            "which profit charges no interest.",
            rate=f"{100 * finance.terms.discount_rate:g}",
            equity=f"{100 * finance.terms.equity_share:g}",
        )
        yield sentences([what_changes(result, finance.terms.lifetime), terms])
