"""Another way for a plant to run, with a region and a fuel curve of its own."""

from collections.abc import Collection
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import attrs

from ted_dsl.study.blocks.plants import Chp, Plant
from ted_dsl.study.labels import Label, later
from ted_dsl.study.parameter import (
    Floats,
    ParameterError,
    Range,
    fields_of,
    parameter,
    parameters_of,
)
from ted_dsl.study.retrofit import Retrofit, check_priced, fixed_om
from ted_dsl.study.sizes import Component, Price, Size

_OWN_KEYS = ("plant", "price", "fixed_om")
_REGION_KEYS = ("corner_heat", "corner_power", "power", "heat")
_BUILT = Size(
    unit="",
    label=later("bought"),
    component=Component(
        phrase=later("buy this option"),
        absent=later("do not buy this option"),
        alternative=Label("options_only", later("Plant options only")),
    ),
    price=Price("price", Label("mode", later("Plant option"))),
    is_option=True,
    in_constraints=False,
)


class Option(NamedTuple):
    """Whether a mode that has a price is bought."""

    built: Annotated[bool, _BUILT]


def _as_for_plants(key: str, help: str = "") -> Any:
    """A plant's key, which a mode may leave out."""
    declared = attrs.asdict(parameters_of(Chp)[key], recurse=False)
    help = help or f"{declared['help'].removesuffix('.')}; by default the plant's."
    declared.update(default=None, help=help)
    return parameter(**declared)


@attrs.frozen(eq=False)
class Mode(Retrofit):
    """A second operating region of a plant, such as a cylinder cut-off or a turbine bypass."""

    variables: ClassVar[dict[str, str]] = {"on": ""}
    size_classes: ClassVar[tuple[type, ...]] = (Option,)

    name: str
    plant: str = parameter("block:plant", help="The plant that can run in this mode.")
    corner_heat: Floats | None = _as_for_plants("corner_heat")
    corner_power: Floats | None = _as_for_plants("corner_power")
    power: Range | None = _as_for_plants("power", "Least and greatest power in this mode.")
    heat: Range | None = _as_for_plants("heat", "Least and greatest heat in this mode.")
    fuel: str | None = _as_for_plants("fuel")
    fuel_no_load: float | None = _as_for_plants("fuel_no_load")
    fuel_per_power: Floats | float | None = _as_for_plants("fuel_per_power")
    fuel_per_heat: Floats | float | None = _as_for_plants("fuel_per_heat")
    cost_per_power: Floats | float | None = _as_for_plants("cost_per_power")
    cost_per_heat: Floats | float | None = _as_for_plants("cost_per_heat")
    fuel_per_power_squared: float | None = _as_for_plants("fuel_per_power_squared")
    fuel_per_heat_squared: float | None = _as_for_plants("fuel_per_heat_squared")
    fuel_per_power_heat: float | None = _as_for_plants("fuel_per_power_heat")
    price: float | None = parameter(
        "currency",
        default=None,
        minimum=0,
        help="The investment that it needs. The baseline then lacks it, and sizing decides.",
    )
    fixed_om: float = fixed_om()

    def __attrs_post_init__(self) -> None:
        check_priced(self)
        if (self.corner_heat is None) != (self.corner_power is None):
            missing = "corner_heat" if self.corner_heat is None else "corner_power"
            raise ParameterError(missing, f"mode {self.name} needs {missing} too")
        if not self.given.keys() & _REGION_KEYS:
            hint = "give corner_heat and corner_power, or a range of power or heat"
            raise ParameterError("plant", f"mode {self.name} needs a region", hint)

    @property
    def given(self) -> dict[str, Any]:
        """The plant's keys that it replaces."""
        values = {key: getattr(self, key) for key in fields_of(Mode) if key not in _OWN_KEYS}
        return {key: value for key, value in values.items() if value is not None}

    @property
    def is_new(self) -> bool:
        return self.price is not None

    @property
    def limits(self) -> dict[str, Range]:
        return {"built": Range(0.0, 1.0)} if self.is_new else {}

    def without(self, keys: Collection[str]) -> Self | None:
        return None if keys else self

    def applied_to(self, plant: Plant) -> Plant:
        """The plant as it is in this mode."""
        known = fields_of(type(plant))
        if strange := [key for key in self.given if key not in known]:
            keys = ", ".join(key for key in _REGION_KEYS if key in known)
            message = f"{plant.name} has no {strange[0]}, so its mode cannot have one"
            raise ParameterError(strange[0], message, f"its region is given by {keys}")
        changes: dict[str, Any] = {"power": None, "heat": None} if isinstance(plant, Chp) else {}
        changes.update(self.given)
        return attrs.evolve(plant, name=self.name, **changes)
