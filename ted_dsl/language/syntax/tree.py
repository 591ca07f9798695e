"""Parsing one statement into a tree, with mistakes told in the user's words."""

import re
from functools import cache, lru_cache

import attrs
from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from ted_dsl.errors import Place, TedError
from ted_dsl.language.error_log import error
from ted_dsl.language.syntax.source import Source

_FORMS = {
    "statement": 'outside blocks, write kind name { ... }, let name = value, or include "file"',
    "entry": "write key = value, one a line",
    "comparison": "write one comparison a line, with <=, >= or ==",
    "value": "write a value such as 900 CNY/t",
}
_KEPT_STATEMENTS, _LONGEST_KEPT = 1024, 2000  # the second in characters
_NUMBER_WITH_COMMA = re.compile(r"(?<![\w.,])[0-9]+([, \xa0\u202f'’][0-9]+)+(\.[0-9]+)?")
_THOUSANDS = re.compile(r'(?<![\w.,"])[1-9][0-9]{0,2},[0-9]{3}(?![0-9]|,[0-9])')


@attrs.frozen(eq=False)
class Node:
    """A rule of the grammar, or one word of it."""

    kind: str
    parts: tuple["Node", ...]
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.code[self.start : self.end]

    @property
    def written(self) -> str:
        """The text on one line."""
        return " ".join(self.text.split())

    @property
    def comment(self) -> str:
        """What is noted beside it."""
        return self.source.comment(self.start, self.end)

    @property
    def place(self) -> Place:
        return self.source.place(self.start, self.end)


@cache
def _parser() -> Lark:
    return Lark.open(
        "grammar.lark", rel_to=__file__, parser="lalr", start=list(_FORMS), propagate_positions=True
    )


def _tree(code: str, rule: str) -> Tree:
    return _parser().parse(code, start=rule)


# An editor loads the same statements again after each change.
_known_tree = lru_cache(_KEPT_STATEMENTS)(_tree)


def parse(source: Source, start: int, end: int, rule: str) -> Node:
    """The tree of `source.code[start:end]`. An optional word that is absent has empty text."""

    def convert(item: Tree | Token | None) -> Node:
        if item is None:
            return Node("absent", (), source, start, start)
        if isinstance(item, Token):
            return _word(item, source, start)
        parts = tuple(map(convert, item.children))
        return Node(
            str(item.data), parts, source, start + item.meta.start_pos, start + item.meta.end_pos
        )

    try:
        tree_of = _known_tree if end - start <= _LONGEST_KEPT else _tree
        return convert(tree_of(source.code[start:end], rule))
    except UnexpectedInput as failure:
        raise _explain(failure, source, start, end, rule) from None
    except RecursionError:
        raise error("this nests deeper than the limit of 100", source.place(start, end)) from None


def words(source: Source, start: int, end: int, rule: str) -> list[Node]:
    """Every word of a statement that parses, with the punctuation that its tree leaves out."""
    reading = _parser().parse_interactive(source.code[start:end], start=rule)
    return [_word(token, source, start) for token in reading.exhaust_lexer()]


def _word(token: Token, source: Source, offset: int) -> Node:
    start, end = offset + (token.start_pos or 0), offset + (token.end_pos or 0)
    return Node(token.type, (), source, start, end)


def refuse_thousands_marks(items: Node) -> None:
    """In a list that has commas with and without a space after them, the tight ones are suspect."""
    if re.search(r"[0-9], ", items.text) and (tight := _THOUSANDS.search(items.text)):
        fixes = f"write {tight[0].replace(',', '')}, or {tight[0].replace(',', ', ')}"
        raise error(f"{tight[0]} may be one number or two", items.place, fixes)


def _explain(failure: UnexpectedInput, source: Source, start: int, end: int, rule: str) -> TedError:
    code = source.code[start:end].rstrip()
    at, word = len(code), ""
    if isinstance(failure, UnexpectedCharacters):
        at, word = failure.pos_in_stream or 0, failure.char
    elif isinstance(failure, UnexpectedToken) and failure.token.type != "$END":
        at, word = failure.token.start_pos or 0, str(failure.token)

    def here(message: str, hint: str, first: int = at, last: int = at + len(word)) -> TedError:
        return error(message, source.place(start + first, start + last), hint)

    for number in _NUMBER_WITH_COMMA.finditer(code):
        if number.start() < at < number.end():
            fixes = [re.sub(r"[^0-9.]", "", number[0])]
            if re.fullmatch(r"[0-9]+,[0-9]+", number[0]):
                grouped = re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", number[0])
                fixes = [*(fixes if grouped else []), number[0].replace(",", ".")]
            hint = f"write {' or '.join(fixes)}; in a list, put commas between the numbers"
            return here(f"{number[0]} is not a number", hint, *number.span())
    if word == '"':
        return here("this text has no closing quote", 'end it with " on the same line')
    opened: list[int] = []
    for mark in re.finditer(r'"[^"\n]*"|[()\[\]]', code):
        if mark[0] in "([":
            opened.append(mark.start())
        elif mark[0] in ")]" and opened:
            opened.pop()
    if opened:
        bracket = code[opened[-1]]
        hint = f"close it with {')' if bracket == '(' else ']'}"
        return here(f"this {bracket} is never closed", hint, opened[-1], opened[-1] + 1)
    if not word:
        return here(
            "the line ends too soon", f"{_FORMS[rule]}; put ( ) round a value of several lines"
        )
    hint = _FORMS[rule]
    if rule == "comparison" and word in ("<", ">", "="):
        hint = f"write {word}="
    elif word in ("!", "<", ">", "<=", ">=", "==", "≤", "≥"):
        hint = "compare with <, <=, >, >= or ==, as in if(a < b, x, y)"
    elif code[:at].rstrip().endswith(")") and (word[0].isalpha() or word == "%"):
        hint = f"a unit follows a number or a list; write (...) * 1 {word}"
    elif word in "€$¥£":
        hint = "write the number and then the currency's three capitals: 70 EUR/kW"
    return here(f"did not expect {word[:40]} here", hint)
