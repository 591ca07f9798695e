"""Solar power."""

from typing import ClassVar

import attrs

from ted_dsl.study.parameter import Floats, series


@attrs.frozen(eq=False)
class Solar:
    """Solar power, which is free and may be curtailed like wind."""

    variables: ClassVar[dict[str, str]] = {"power": "MW"}

    name: str
    power: Floats = series("MW", minimum=0, help="Power available before curtailment.")
