"""The page that asks which study to open, or which example to copy into the folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from ted_dsl import starter
from ted_dsl.editor.fragments import studies_in
from ted_dsl.errors import TedError
from ted_dsl.report.text.translation import _
from ted_dsl.web.widgets import box, heading, say_failure, text


def _examples() -> dict[str, tuple[str, str]]:
    """The title and the summary of each, by its file."""
    return {
        starter.FIRST_STUDY: (
            _("A study of your own"),
            _("A small city with three plants and a wind farm. Replace its figures with yours."),
        ),
        "fuxin.ted": (
            _("A city like Fuxin"),
            _("Should a city with four CHP units and much wind build a boiler and a tank?"),
        ),
        "fuxin_future.ted": (
            _("Twenty years that differ"),
            _("The same city, where wind grows, a plant retires and a line may come."),
        ),
        "spot_market.ted": (
            _("A plant on the spot market"),
            _("What does a boiler, a tank or a heat pump earn its owner?"),
        ),
        "two_networks.ted": (
            _("Two heat networks"),
            _("Where should what be built, if a pipe joins them? This one takes a minute or two."),
        ),
        "chp_owner.ted": (
            _("Plants that may stop"),
            _("An owner weighs a cylinder cut-off, a boiler and a tank. This one takes a minute."),
        ),
        "town_reserves.ted": (
            _("A town that sells reserves"),
            _("How much of the income comes from the reserve markets?"),
        ),
    }


def _card(title: str, summary: str, on_click: Callable[[], None]) -> None:
    with box("choice", "button").on("click", on_click):
        text(title, "title")
        text(summary, "note")


def draw_start(open_spec: Callable[[Path], None], draw_languages: Callable[[], None]) -> None:
    def opening(find: Callable[[], Path]) -> None:
        try:
            open_spec(find())
        except TedError as fault:
            say_failure(fault.diagnostics)

    folder = Path.cwd()
    with box("start"):
        with box("bar", "header"):
            heading(_("What would you like to study?"), 1)
            draw_languages()
        if own := studies_in(folder):
            heading(_("In this folder"))
            with box("choices"):
                for path in own:
                    _card(path.name, "", partial(opening, partial(Path, path)))
        heading(_("Examples"))
        text(_("The one that you choose is copied into {folder}.", folder=folder), "note")
        with box("choices"):
            for name, (title, summary) in _examples().items():
                _card(title, summary, partial(opening, partial(starter.copy_example, name, folder)))
