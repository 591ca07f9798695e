"""Solar power."""

from typing import Annotated, ClassVar, NamedTuple

import attrs

from ted_dsl.study.labels import Label, Legend, later
from ted_dsl.study.multiple import (
    MOST_POWER,
    Renewable,
    multiple,
    multiple_size,
    price_of_one,
)
from ted_dsl.study.parameter import Floats, Range, series
from ted_dsl.study.retrofit import fixed_om
from ted_dsl.study.sizes import Detail

_MULTIPLE = multiple_size(
    Label("solar", later("Solar plant")), Label("solar_only", later("Solar power only"))
)


class SolarSize(NamedTuple):
    """One solar plant that is yet to be built."""

    multiple: Annotated[float, _MULTIPLE]


@attrs.frozen(eq=False)
class Solar(Renewable):
    """Solar power, which is free and may be curtailed like wind."""

    variables: ClassVar[dict[str, str]] = {"power": "MW"}
    size_classes: ClassVar[tuple[type, ...]] = (SolarSize,)
    legends: ClassVar[dict[str, Legend]] = {"power": Legend("#f0e442", later("Solar power used"))}
    uncertain_inputs: ClassVar[dict[str, str]] = {"power": later("solar power")}
    meets_demand: ClassVar[bool] = True

    name: str
    power: Floats = series("MW", minimum=0, help="Power available before curtailment.")
    multiple: Range = multiple()
    price: float | None = price_of_one()
    fixed_om: float = fixed_om()

    @property
    def greatest_output(self) -> dict[Detail, float]:
        return {MOST_POWER: float(self.power.max())}
