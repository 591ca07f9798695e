"""Tables of what could go wrong: a single year's spread, sensitivity and break-even."""

from collections.abc import Iterator

import numpy as np

from ted_dsl.analysis.sensitivity import MOST_FUEL_FACTOR, SWING, Sensitivity, Swing
from ted_dsl.report.table import Row, Table
from ted_dsl.report.text.numbers import headed, once, price_unit, some_of, yearly
from ted_dsl.report.text.premises import tried_on, what_varied
from ted_dsl.report.text.translation import _, sentences
from ted_dsl.results.result import Result
from ted_dsl.study.labels import later


def spread(result: Result) -> Table:
    title, header = _("Profit on fresh samples"), (_("Figure"), yearly(result.currency))
    if not (check := result.validation):
        return Table(title, header, [])
    variation = result.variation
    low, high = check.interval_95 or (None, None)
    exceeded = later("P{share}: exceeded in {share} % of years")
    if variation.one_winter:
        exceeded = later("P{share}: exceeded in {share} % of these samples")
    rows: list[Row] = [
        (_("Mean"), check.annual_profit),
        (_("Mean, 95 % confidence: from"), low),
        (_("Mean, 95 % confidence: to"), high),
        *((_(exceeded, share=p), check.exceeded(p / 100)) for p in (90, 50, 10)),
    ]
    notes = [_("From {samples}.", samples=tried_on(result, check)), what_varied(result)]
    if variation.winters and not variation.one_winter:
        winters = enumerate(check.profits.tolist(), 1)
        rows += [(_("Winter {number}", number=n), profit) for n, profit in winters]
        if result.search:
            notes.append(_("The same winters chose the sizes, which flatters them a little."))
    if check.first_year:
        notes.append(_("P90, P50 and P10 are of the first year. The other figures are levelised."))
    if check.samples == 1:
        notes.append(_("One sample gives no P90 or P10."))
    elif not check.can_rank(0.9):
        notes.append(
            _(
                "With under nine samples, P90 and P10 lie beyond those seen, and assume that "
                "profit is normally distributed."
            )
        )
    if result.study.season.per_year > 1 and not variation.one_winter:
        notes.append(_("A year here is one sampled span repeated, which overstates the spread."))
    title = title if check.fresh else _("Profit in measured winters")
    return Table(title, header, rows, sentences(notes))


def swing_name(swing: Swing) -> str:
    if swing.plant:
        return _("Minimum output of {plant}", plant=swing.plant)
    return _(swing.name)


def signed(share: float) -> str:
    return f"{100 * share:+.0f} %".replace("-", "−")


def shortened(found: Sensitivity) -> Iterator[str]:
    """Where the region cannot run with the whole swing."""
    for swing in found.swings:
        for change, end in ((-SWING, swing.lower), (SWING, swing.higher)):
            words = {"input": swing_name(swing), "change": signed(change)}
            if end is None:
                yield _(
                    "{input}: no schedule was found at {change}, nor at a quarter of it.", **words
                )
            elif end.change != change:
                yield _(
                    "{input}: no schedule was found at {change}, so {smaller} is shown.",
                    **words,
                    smaller=signed(end.change),
                )


def sensitivity(result: Result, found: Sensitivity) -> Table:
    ends = (headed(signed(change), yearly(result.currency)) for change in (-SWING, SWING))
    rows = [
        (swing_name(swing), *(end.profit if end else None for end in (swing.lower, swing.higher)))
        for swing in found.swings
    ]
    note = _(
        "Annual profit with one input changed by that share of its value, at the same sizes. "
        "Changes are simulated on {samples} and added to the result's profit. Running "
        "costs move in proportion to the investment.",
        samples=some_of(found.samples, result.samples),
    )
    noise = _("Stops and modes are chosen quickly here, so small changes may be noise.")
    notes = note, noise if result.commitment else "", *shortened(found)
    return Table(_("Sensitivity"), (_("Input"), *ends), rows, sentences(notes))


def _crossings(name: str, unit: str, now: float, *found: float | None) -> Row:
    crossings = [value for value in found if value is not None]
    nearest = min(crossings, key=lambda value: abs(value - now), default=None)
    below = max((value for value in crossings if value < now), default=None)
    above = min((value for value in crossings if value >= now), default=None)
    return name, unit, now, nearest, below, above


def break_even(result: Result, found: Sensitivity) -> Table:
    currency, factors = result.currency, found.break_even_fuel_factors
    affordable = found.break_even_investment
    rows = [_crossings(_("Investment"), once(currency), result.investment, affordable)]
    for fuel in result.study.fuels if factors else ():
        now, name = float(np.mean(fuel.price)), _("Mean price of {fuel}", fuel=fuel.name)
        prices = (factor * now for factor in factors if factor)
        rows.append(_crossings(name, price_unit(currency, fuel.counted_in), now, *prices))
    notes = [_("Where annual profit is zero; “none” means that there is no such value.")]
    if factors:
        notes.append(
            _(
                "All fuel prices move together, from almost nothing to {most} times their value. "
                "Profit can cross zero on both sides, and “Break-even” is the nearer.",
                most=f"{MOST_FUEL_FACTOR:g}",
            )
        )
    if factors and result.future:
        notes.append(_("Prices are those of the first year, and all years move with them."))
    elif result.commitment:
        notes.append(_("With stops or modes, the break-even price of fuel is not looked for."))
    header = _("Input"), _("Unit"), _("Assumed"), _("Break-even")
    header_of_sides = _("Nearest below"), _("Nearest above")
    return Table(_("Break-even"), (*header, *header_of_sides), rows, sentences(notes))
