"""Numbers and money, to the digits that are known."""

import math

from ted_dsl.report.text.translation import _, language, ngettext
from ted_dsl.study.labels import later

_DIGITS = 3
_COARSEST = 6  # money is never rounded to more than a million, so that large sums still differ
_NEGLIGIBLE = 0.005
_CURRENCIES_WITH_NAMES = (later("CNY"), later("EUR"), later("USD"))


class MoneyUnit(str):
    """A unit or heading whose figures are sums of money. On screen they come in a multiple."""

    currency: str

    def times(self, multiple: float) -> str:
        before, _word, after = self.rpartition(currency_word(self.currency))
        return before + currency_word(self.currency, multiple) + after


def _money_unit(text: str, currency: str) -> MoneyUnit:
    unit = MoneyUnit(text)
    unit.currency = currency
    return unit


def currency_word(currency: str, multiple: float = 1.0) -> str:
    word = _(currency) if currency in _CURRENCIES_WITH_NAMES else currency
    if multiple == 1:
        return word
    return _("{multiple} {currency}", multiple=language().multiples[multiple], currency=word)


def per_year(unit: str) -> str:
    return _("{unit}/year", unit=unit)


def once(currency: str) -> MoneyUnit:
    return _money_unit(currency_word(currency), currency)


def yearly(currency: str) -> MoneyUnit:
    return _money_unit(per_year(currency_word(currency)), currency)


def price_unit(currency: str, amount: str) -> str:
    return f"{currency_word(currency)}/{amount}"


def headed(name: str, unit: str) -> str:
    """A name with its unit, as a column or an axis has it."""
    text = _("{name} ({unit})", name=name, unit=unit) if unit else name
    return _money_unit(text, unit.currency) if isinstance(unit, MoneyUnit) else text


def _with_zeros(value: float) -> str:
    decimals = max(_DIGITS - 1 - math.floor(math.log10(abs(value)) + 1e-12), 0)
    return f"{value:,.{decimals}f}"


def number(value: float) -> str:
    """Whole numbers from 100 up, and three significant digits below."""
    text = "0" if abs(value) < 1e-6 else _with_zeros(value)
    return text.rstrip("0").rstrip(".") if "." in text else text


def in_multiples(amount: float, multiple: float) -> str:
    """A sum of money to three significant digits."""
    if abs(amount) < _NEGLIGIBLE * max(multiple / 1000, 1):
        return "0"
    place = min(math.floor(math.log10(abs(amount))) + 1 - _DIGITS, _COARSEST)
    return (number if multiple == 1 else _with_zeros)(round(amount, -place) / multiple)


def money(amount: float, currency: str) -> str:
    size = float(f"{abs(amount):.{_DIGITS}g}")
    multiple = max((each for each in language().multiples if each <= size), default=1.0)
    figure, unit = in_multiples(amount, multiple), currency_word(currency, multiple)
    return _("{figure} {unit}", figure=figure, unit=unit)


def percent(share: float | None) -> float | None:
    return None if share is None else 100 * share


def some_of(few: int, count: int) -> str:
    if few == count:
        return samples(count)
    return _("{few} of {samples}", few=few, samples=samples(count))


def samples(count: int) -> str:
    return ngettext("{count} sample", "{count} samples", count)
