"""Solar power."""

from typing import ClassVar

import attrs

from ted_dsl.study.labels import Legend, later
from ted_dsl.study.parameter import Floats, series


@attrs.frozen(eq=False)
class Solar:
    """Solar power, which is free and may be curtailed like wind."""

    variables: ClassVar[dict[str, str]] = {"power": "MW"}
    legends: ClassVar[dict[str, Legend]] = {"power": Legend("#f0e442", later("Solar power used"))}
    uncertain_inputs: ClassVar[dict[str, str]] = {"power": later("solar power")}
    meets_demand: ClassVar[bool] = True

    name: str
    power: Floats = series("MW", minimum=0, help="Power available before curtailment.")
