from pathlib import Path

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ted_dsl.dispatch import equipment
from ted_dsl.dispatch.equipment.base import Equipment
from ted_dsl.editor.buffer import Buffer
from ted_dsl.editor.cursor import Cursor
from ted_dsl.editor.terms import function_terms, kind_terms
from ted_dsl.language import describe_keys
from ted_dsl.language.meaning.kinds import KINDS, PLUGIN_KINDS, UNNAMED_KINDS
from ted_dsl.plugin.registry import installed
from ted_dsl.study.parameter import parameter
from tests.small_specs import TWO_HOURS


def cursor(text):
    """At the | in the text, which follows a whole spec."""
    text = f"let peak = 5 MW{TWO_HOURS}{text}"
    return Cursor(Buffer(Path("case.ted"), text.replace("|", "")), text.index("|"), [])


def offered(text):
    return [term.word for term in cursor(text).offers()]


def keys_of(declaring):
    return [key.key for key in describe_keys(declaring)]


@pytest.mark.parametrize("kind", [k for k in KINDS if KINDS[k] and k not in UNNAMED_KINDS])
def test_each_kind_is_offered_and_then_its_keys(kind):
    assert kind in offered("|")
    assert offered(f"{kind} new {{\n  |\n}}") == keys_of(KINDS[kind])


@pytest.mark.parametrize("plugin", installed().plugins, ids=lambda plugin: plugin.name)
def test_each_plugin_is_offered_and_then_its_keys(plugin):
    kind = next(kind for kind in PLUGIN_KINDS if PLUGIN_KINDS[kind] == plugin.kind)
    header = kind if kind in UNNAMED_KINDS else f"{kind} new"
    assert plugin.name in offered(f"{header} using |")
    assert set(offered(f"{header} using {plugin.name} {{ |")) >= set(keys_of(plugin.model_class))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wind new |", ["using", "like"]),
        ("chp new like |", ["unit"]),
        ("chp new { fuel = c| }", ["coal"]),
        ("let a = coal.|", ["price"]),
        ("let a = 1 # |", []),
        ('let a = "b |', []),
        ("let a = 12|", []),
        ("let a = 12|3 MW", []),
        ("let a = 1.|", []),
        ("odd new { | }", []),
    ],
)
def test_only_what_fits_is_offered(text, words):
    assert offered(text) == words


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("fuel gas { price = 3 | }", "CNY/t"),
        ("fuel gas { price = 3 CNY/| }", "CNY/t"),
        ("fuel gas { price = 3CN| }", "CNY/t"),
        ("chp new { corner_heat = [\n1, 2] | }", "MW"),
        ("ted new { storage_loss = 1 | }", "%/h"),
        ("scenario s { retrofit.storage_energy = 0 .. 9 | }", "MWh"),
        ("scenario s { retrofit.| }", "boiler_power"),
        ("wind new like hill { | }", "power"),
        ("demand new { heat = 2 * | }", "peak"),
        ('let a = read("a.csv", |)', "column"),
        ("constraint c { | }", "investment"),
        ("constraint c { unit.| }", "power"),
    ],
)
def test_the_likeliest_comes_first(text, first):
    assert offered(text)[0] == first


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fu|el gas {}", "Keys: price, emissions"),
        ("ted new { boiler_eff|iciency = 1 }", "default 99 %"),
        ("wind new using wei|bull {}", "from ted-dsl"),
        ("demand new { heat = 5 G|J/h }", "1 GJ/h = 0.2777778 MW"),
        ("scenario s { quote.boiler_power = 5 CNY/k|W }", "1 CNY/kW = 1000 CNY/MW"),
        ("let a = 5 E|UR", "currency"),
        ("let a = pe|ak", "let peak = 5 MW"),
        ("let a = co|al.price", "fuel coal"),
        ("let a = i|f(1 < 2, 3, 4)", "if(a < b, x, y)"),
        ("let a = 5 万k|W", "1 万kW = 10 MW"),
        ("let a = by_ho|ur([1])", "24 values"),
    ],
)
def test_hover_explains_the_word(text, words):
    term = cursor(text).meaning()
    assert words in f"{term.detail} {term.help}"


@pytest.mark.parametrize("text", ["let a = 5 m|W", "# fu|el", "let a = un|known"])
def test_hover_is_silent_on_what_it_does_not_know(text):
    assert cursor(text).meaning() is None


def test_a_key_that_is_true_or_false_offers_those_first(monkeypatch):
    @attrs.frozen
    class Switch:
        closed: bool = parameter("boolean", default=False)

    monkeypatch.setitem(equipment.KINDS, "switch", (Switch, Equipment))
    assert offered("switch new { closed = | }")[:2] == ["true", "false"]


def test_every_kind_and_function_has_help():
    assert [term.word for term in (*kind_terms(), *function_terms()) if not term.help] == []


@given(st.integers(0, len(TWO_HOURS)), st.integers(0, 30), st.text('{}[("#=./ \n1a', max_size=3))
def test_any_half_typed_spec_has_a_span_round_the_cursor(offset, deleted, typed):
    text = TWO_HOURS[:offset] + typed + TWO_HOURS[offset + deleted :]
    at = Cursor(Buffer(Path("case.ted"), text), offset + len(typed), [])
    assert at.span.start <= offset + len(typed) <= at.span.end
    assert all(term.word for term in [*at.offers(), at.meaning()] if term)
