"""Heat networks, and the pipes between them."""

from typing import Any, ClassVar

import attrs

from ted_dsl.study.labels import Legend, later
from ted_dsl.study.parameter import ParameterError, parameter


def network() -> Any:
    """The key that puts a block on a heat network."""
    return parameter(
        "block:network", default=None, help="Its heat network; needed where the spec has several."
    )


@attrs.frozen
class Network:
    """A heat network, with a heat balance of its own. A spec that names none has one."""

    name: str


@attrs.frozen
class Pipe:
    """A pipe that carries heat one way between two networks."""

    variables: ClassVar[dict[str, str]] = {"heat": "MW"}
    legends: ClassVar[dict[str, Legend]] = {
        "heat": Legend("#cc79a7", later("By pipe"), later("Sent by pipe"))
    }

    name: str
    source: str = parameter("block:network", key="from", help="The network that sends the heat.")
    target: str = parameter("block:network", key="to", help="The network that receives it.")
    capacity: float = parameter("MW", minimum=0, help="Most heat sent, before the loss.")
    loss: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        below=1,
        usual=(0, 0.3),
        help="Share of the heat sent that does not arrive.",
    )

    def __attrs_post_init__(self) -> None:
        if self.source == self.target:
            raise ParameterError("to", f"pipe {self.name} runs from {self.source} to itself")
