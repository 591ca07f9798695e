"""The language of the summary, the report and the workbook.

Texts are written in English inside `_()`, and looked up in the gettext catalogues of `locales/`.
"""

import gettext
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib.resources import files
from io import BytesIO
from typing import NamedTuple

from ted_dsl.errors import Diagnostic, TedError


class Language(NamedTuple):
    """What differs between languages, beside the words."""

    code: str
    name: str  # in that language
    tag: str  # as HTML has it
    space: str  # between sentences
    comma: str  # in a list
    multiples: dict[float, str]  # of money, rising; tables use the first
    chart_multiple: float = 1.0  # at 1, the axis itself writes 10M for ten million


LANGUAGES = {
    "en": Language("en", "English", "en", " ", ", ", {1e6: "million", 1e9: "billion"}),
    "zh": Language("zh", "中文", "zh-Hans", "", "、", {1e4: "万", 1e8: "亿"}, 1e4),
}
_current = ContextVar("language", default=LANGUAGES["en"])


def language_named(code: str) -> Language:
    if code not in LANGUAGES:
        hint = f"choose {' or '.join(LANGUAGES)}"
        raise TedError(Diagnostic(f"there is no language {code}", None, hint))
    return LANGUAGES[code]


def language() -> Language:
    return _current.get()


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Texts that are made inside this are in that language. Elsewhere they are English."""
    token = _current.set(language_named(code))
    try:
        yield
    finally:
        _current.reset(token)


@cache
def catalogue(code: str) -> gettext.NullTranslations:
    """It is compiled on loading, so that no binary copy can fall behind its source."""
    if code == "en":
        return gettext.NullTranslations()
    import polib

    source = (files("ted_dsl.report") / "locales" / f"{code}.po").read_text("utf-8")
    return gettext.GNUTranslations(BytesIO(polib.pofile(source).to_binary()))


def _(message: str, /, **values: object) -> str:
    text = catalogue(language().code).gettext(message) if message else ""
    return text.format(**values) if values else text


def ngettext(one: str, several: str, count: int) -> str:
    return catalogue(language().code).ngettext(one, several, count).format(count=f"{count:,}")


def sentences(parts: Iterable[str]) -> str:
    return language().space.join(filter(None, parts))


def listed(items: Sequence[str]) -> str:
    if len(items) == 1:
        return items[0]
    return _("{others} and {last}", others=language().comma.join(items[:-1]), last=items[-1])
