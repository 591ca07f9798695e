"""The unit that a column's header or cells state, held against the `unit` of `read`."""

import re
from collections.abc import Iterator

from ted_dsl.errors import Diagnostic, Place, warning
from ted_dsl.language.error_log import error
from ted_dsl.language.meaning import units
from ted_dsl.language.meaning.plausibility import COMMON_CURRENCIES
from ted_dsl.language.meaning.units import Unit, UnitError, parse_unit
from ted_dsl.series.request import Reading

_SYMBOLS = {"€": "EUR", "元": "CNY", "£": "GBP", "deg F": "degF", "deg C": "degC"}
_IN_CELLS = {"C": "degC", "F": "degF", "℃": "degC", "℉": "degF", "RMB": "CNY", "US$": "USD"}
# The codes for which a sign that several currencies share may stand.
_SHARED_SIGNS = {"$": "..D|MXN|CLP|ARS|COP|BRL", "¥": "CNY|JPY", "￥": "CNY|JPY", "kr": "..K"}
_IN_ANY_CASE = ("kW", "MW", "GW", "kWh", "MWh", "GWh", "GJ")
_OF_A_PRICE = re.compile(r"(?i)price|preis|pris|prix|cost|[ _]per[ _]")
_CENTS = re.compile(r"(?i)ct?|(euro)?cents?|(?-i:p)|pence|[oöø]e?re|fen")


def _unit_or_none(text: str) -> Unit | None:
    try:
        return parse_unit(text)
    except UnitError:
        return None


def _spelled_out(text: str) -> str:
    for symbol, name in _SYMBOLS.items():
        text = text.replace(symbol, name)
    return text


def _currencies(stated: Unit) -> list[str]:
    return [*COMMON_CURRENCIES, *units.currencies_in(stated)]


def _as_unit(word: str, stated: Unit) -> str:
    """A word of a header as a spec would write it, since many headers are all in one case."""
    word = re.sub(r"(?i)(?<=W)(th|el|e)$", "", word)
    known = [*_currencies(stated), *_IN_ANY_CASE]
    return next((name for name in known if name.lower() == word.lower()), word)


def _units_in_header(header: str, stated: Unit) -> list[str]:
    """What the end of a header may state, the likeliest first: `Load [MW]`, `price_eur_mwh`."""
    words = re.findall(r"[^\s()\[\]（）_,]+", _spelled_out(header))
    words = [_as_unit(word, stated) for word in words if word.lower() != "per"]
    for at in reversed(range(1, len(words))[-2:]):
        word = words[at]
        is_word = len(word) == 1 or re.fullmatch(r"[A-Z]{3}|[a-z]+", word)
        if is_word or _unit_or_none(word) is None:
            continue
        # A name cannot hold a slash, so the word before or after may be a part of the unit.
        before, after = words[at - 1], words[at + 1 :]
        is_price = bool(units.currencies_in(stated))
        if is_price and (before in _currencies(stated) or _CENTS.fullmatch(before)):
            return [f"{before}/{word}"]
        quotients = [f"{before}/{word}", "/".join([word, *after])]
        if is_price and _OF_A_PRICE.search(header):  # whose currency goes without saying
            quotients.append(f"{units.currencies_in(stated)[0]}/{word}")
        return [word, *quotients]
    return []


def _is_same(text: str, stated: Unit) -> bool:
    unit = _unit_or_none(text)
    return unit is not None and units.convert(1.0, unit, stated) == 1


def _check_cells(written: str, unit_text: str, place: Place) -> None:
    """A header may be out of date, but a unit in each cell is not."""
    first, slash, rest = written.partition("/")
    first = re.sub(r"[°º] ?(?=[CF])", "", first).rstrip(".")
    first, stated = _IN_CELLS.get(first) or _spelled_out(first), parse_unit(unit_text)
    money = units.currencies_in(stated)
    if first in _SHARED_SIGNS:
        fitting = (code for code in money if re.fullmatch(_SHARED_SIGNS[first], code))
        first = next(fitting, {"$": "USD", "kr": "DKK"}.get(first, "CNY"))
    if (found := _unit_or_none(text := first + slash + rest)) is None:
        return
    if units.currencies_in(found) and not slash:  # a price, per whatever `unit` says
        if first in money or not unit_text:
            return
        text = unit_text.replace(money[0], first) if money else f"{first}/MWh"
    elif units.convert(1.0, found, stated) == 1 or (not unit_text and text != "%"):
        return
    message = f'the cells are in {written}, but unit is "{unit_text}"'
    raise error(message, place, f'write unit = "{text}"')


def doubts_about_unit(reading: Reading, unit_text: str, place: Place) -> Iterator[Diagnostic]:
    """Warnings, or an error if the cells themselves say otherwise."""
    if reading.unit_in_cells:
        _check_cells(reading.unit_in_cells, unit_text, place)
    stated = parse_unit(unit_text)
    in_header = _units_in_header(reading.header, stated)
    if in_header and not any(_is_same(text, stated) for text in in_header):
        column = f'the column "{reading.header}"'
        message = f'{column} seems to be in {in_header[0]}, but unit is "{unit_text}"'
        yield warning(message, place, f'if the header is right, write unit = "{in_header[0]}"')
