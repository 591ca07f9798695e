"""The words that blocks and equipment give the report, which translates them."""

from typing import NamedTuple


def later(message: str) -> str:
    """Marks a text for the catalogues. The report translates it where it is used."""
    return message


class Label(NamedTuple):
    """A key of the JSON, and what the report calls it."""

    key: str
    text: str


class Legend(NamedTuple):
    """How a block's flow is drawn in the chart of a balance. Flows of one name are added up."""

    colour: str
    giving: str
    taking: str = ""  # where its name then differs


class LevelChart(NamedTuple):
    """The chart of what a store holds, in MWh."""

    title: str
    axis: str
