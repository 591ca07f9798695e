"""Plants that burn fuel. Each has a region of (heat, power) and a convex fuel curve."""

import math
from functools import cached_property
from typing import Annotated, Any, ClassVar, NamedTuple, TypeAlias

import attrs
import numpy as np

from ted_dsl.study.blocks.networks import network
from ted_dsl.study.labels import Label, Legend, later
from ted_dsl.study.multiple import (
    MOST_HEAT,
    MOST_POWER,
    Scalable,
    multiple,
    multiple_size,
    price_of_one,
)
from ted_dsl.study.parameter import Floats, ParameterError, Range, parameter, series
from ted_dsl.study.region import HEAT, POWER, check_convex, hull, narrow
from ted_dsl.study.retrofit import Retrofit, check_priced, fixed_om
from ted_dsl.study.sizes import POWER_CHART, Component, Detail, Price, Size, Utilisation
from ted_dsl.study.varying_region import anticlockwise, corners_from, narrowed

MAX_CORNERS = 100


def ramp(of: str) -> Any:
    """The key for a limit on how fast something changes."""
    return parameter(
        "MW/h", default=None, minimum=0, help=f"Fastest change of {of}, up or down; else no limit."
    )


def _fuel_per(output: str) -> Any:
    return series(
        "fuel/MWh", keeps_number=True, minimum=0, help=f"Fuel for each further MWh of {output}."
    )


def _cost_per(output: str) -> Any:
    help = f"For each MWh of {output}, beside fuel: variable O&M, a tax, or if negative a bonus."
    return series("currency/MWh", keeps_number=True, default=0.0, help=help)


def _fuel_per_product(product: str) -> Any:
    return parameter("fuel/h/MW^2", default=0.0, help=f"Fuel an hour, per {product}.")


def _output_range(help: str, **declared: Any) -> Any:
    help = f"{help} Each end may be a series."
    return parameter("MW", range=True, series="parts", minimum=0, help=help, **declared)


def _at_each_corner(help: str) -> Any:
    help = f"{help} Each may be a series."
    return parameter("MW", many=True, series="parts", minimum=0, help=help)


def _line(heat: Any, power: Any) -> Floats:
    """The corners of a plant with one output, from the two ends of each."""
    corners = corners_from(heat, power)
    return hull(corners) if corners.ndim == 2 else corners


@attrs.frozen(eq=False)
class _Burner:
    swings: ClassVar[dict[str, tuple[str, ...]]] = {later("Start costs"): ("start_cost",)}

    name: str
    fuel: str = parameter("block:fuel", help="The fuel that it burns.")
    fuel_no_load: float = parameter(
        "fuel/h", default=0.0, minimum=0, help="Fuel burnt while it runs, whatever the output."
    )
    available: Floats | float = series(
        "integer",
        keeps_number=True,
        default=1,
        minimum=0,
        maximum=1,
        help="1 or 0 in each step. At 0 it is out of service, and makes and burns nothing.",
    )
    start_cost: float | None = parameter(
        "currency",
        default=None,
        minimum=0,
        help="For each start. Giving it, even as 0, lets the plant stop.",
    )
    min_up: float = parameter(
        "h", default=0.0, minimum=0, usual=(0, 1000), help="Least time on after a start."
    )
    min_down: float = parameter(
        "h", default=0.0, minimum=0, usual=(0, 1000), help="Least time off after a stop."
    )
    initially_on: bool = parameter(
        "boolean",
        default=True,
        help="Whether it runs before the first step; it may change at once.",
    )


def _check_burner(plant: Any) -> None:
    _check_curve(plant)
    for key, default in (("min_up", 0), ("min_down", 0), ("initially_on", True)):
        if plant.start_cost is None and getattr(plant, key) != default:
            message = f"{key} needs start_cost, without which {plant.name} never stops"
            raise ParameterError(key, message, "give start_cost, even as 0, to let it stop")


def _check_curve(plant: Any) -> None:
    """Refuse a fuel curve that bends down along some line: its least cost could not be found."""
    message = f"the fuel curve of {plant.name} is not convex"
    for key in ("fuel_per_power_squared", "fuel_per_heat_squared"):
        if getattr(plant, key) < 0:
            raise ParameterError(key, f"{message}: {key} is negative", "fit it with 0 or more")
    most = 2 * math.sqrt(plant.fuel_per_power_squared * plant.fuel_per_heat_squared)
    if abs(plant.fuel_per_power_heat) > most * (1 + 1e-9):
        hint = "its square may be at most 4 * fuel_per_power_squared * fuel_per_heat_squared"
        raise ParameterError(
            "fuel_per_power_heat", f"{message}: fuel_per_power_heat is too large", hint
        )


class PlantSize(NamedTuple):
    """One CHP or condensing plant that is yet to be built."""

    multiple: Annotated[float, multiple_size(Label("plant", later("Plant")))]


class PowerPlant(Scalable):
    """A CHP or a condensing plant. The baseline too builds one that has a price."""

    __slots__ = ()
    size_classes: ClassVar[tuple[type, ...]] = (PlantSize,)
    in_baseline: ClassVar[bool] = True
    variables: ClassVar[dict[str, str]]
    fuel_per_power_squared: float
    # Whether it may be any smaller multiple in each step. It can then do all that any size can.
    may_shrink: bool

    @property
    def corners(self) -> Floats:
        raise NotImplementedError

    @property
    def greatest_output(self) -> dict[Detail, float]:
        most_heat, most_power = self.corners.reshape(-1, 2).max(axis=0).tolist()
        return {MOST_POWER: most_power} | ({MOST_HEAT: most_heat} if most_heat else {})

    def check_multiple(self) -> None:
        super().check_multiple()
        is_curved = self.fuel_per_power_squared or getattr(self, "fuel_per_heat_squared", 0)
        if is_curved and self.multiple.low < self.multiple.high:
            message = f"{self.name} has a quadratic fuel curve, so its multiple cannot be a range"
            hint = "give one multiple, or fit the curve with fuel_no_load and the linear rates"
            raise ParameterError("multiple", message, hint)


@attrs.frozen(eq=False)
class Chp(_Burner, PowerPlant):
    """A combined heat and power plant. Two corners make a back-pressure unit."""

    variables: ClassVar[dict[str, str]] = {"power": "MW", "heat": "MW", "on": ""}
    legends: ClassVar[dict[str, Legend]] = dict.fromkeys(
        variables, Legend("#8a8a8a", later("CHP plants"))
    )

    corner_heat: Floats = _at_each_corner("Heat at each corner of the operating region, in order.")
    corner_power: Floats = _at_each_corner("Power at the same corners.")
    fuel_per_power: Floats | float = _fuel_per("power")
    fuel_per_heat: Floats | float = _fuel_per("heat")
    cost_per_power: Floats | float = _cost_per("power")
    cost_per_heat: Floats | float = _cost_per("heat")
    power: Range | None = _output_range("Narrows the region to this power.", default=None)
    heat: Range | None = _output_range("Narrows the region to this heat.", default=None)
    power_ramp: float | None = ramp("power")
    heat_ramp: float | None = ramp("heat")
    fuel_per_power_squared: float = _fuel_per_product("power squared")
    fuel_per_heat_squared: float = _fuel_per_product("heat squared")
    fuel_per_power_heat: float = _fuel_per_product("power times heat")
    multiple: Range = multiple()
    price: float | None = price_of_one()
    fixed_om: float = fixed_om()
    network: str | None = network()
    may_shrink: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        _check_burner(self)
        self.check_multiple()
        count = len(self.corner_heat)
        if count != len(self.corner_power):
            raise ParameterError(
                "corner_power",
                f"corner_heat has {count} values and corner_power has {len(self.corner_power)}",
                "give one heat and one power for each corner",
            )
        if not 2 <= count <= MAX_CORNERS:
            raise ParameterError(
                "corner_heat", f"a region needs 2 to {MAX_CORNERS} corners, and this has {count}"
            )
        shaping: list[Any] = [self.corner_heat, self.corner_power, self.heat, self.power]
        if len(winters := {np.shape(each)[1] for each in shaping if np.ndim(each) == 3}) > 1:
            message = f"the region of {self.name} lists {min(winters)} and {max(winters)} winters"
            raise ParameterError("corner_power", message, "all lists need the same length")
        if not len(self.corners):
            raise ParameterError(
                "heat" if self.heat else "power",
                f"the limits on heat and power leave nothing of the region of {self.name}",
            )

    @cached_property
    def corners(self) -> Floats:
        """The region after narrowing, anticlockwise; empty if nothing is left in some step."""
        corners = corners_from(self.corner_heat, self.corner_power)
        if corners.ndim == 2:
            check_convex(corners)
        corners = hull(corners) if corners.ndim == 2 else anticlockwise(corners)
        for axis, limits in ((HEAT, self.heat), (POWER, self.power)):
            if limits is None or not len(corners):
                continue
            is_constant = corners.ndim == 2 and not np.ndim(limits.low)
            corners = (narrow if is_constant else narrowed)(corners, axis, limits)
        return corners


@attrs.frozen(eq=False)
class Condensing(_Burner, PowerPlant):
    """A plant that makes power only."""

    variables: ClassVar[dict[str, str]] = {"power": "MW", "on": ""}
    legends: ClassVar[dict[str, Legend]] = dict.fromkeys(
        variables, Legend("#bdbdbd", later("Condensing plants"))
    )

    power: Range = _output_range("Least and greatest output.")
    fuel_per_power: Floats | float = _fuel_per("power")
    cost_per_power: Floats | float = _cost_per("power")
    power_ramp: float | None = ramp("power")
    fuel_per_power_squared: float = _fuel_per_product("power squared")
    multiple: Range = multiple()
    price: float | None = price_of_one()
    fixed_om: float = fixed_om()
    may_shrink: bool = attrs.field(default=False, kw_only=True)

    fuel_per_heat: ClassVar[float] = 0.0
    fuel_per_heat_squared: ClassVar[float] = 0.0
    fuel_per_power_heat: ClassVar[float] = 0.0
    heat_ramp: ClassVar[None] = None

    def __attrs_post_init__(self) -> None:
        _check_burner(self)
        self.check_multiple()

    @property
    def corners(self) -> Floats:
        return _line(np.zeros(2), self.power)


_BOILER_HEAT = Size(
    unit="MW",
    label=later("heat boiler, heat output"),
    component=Component(phrase=later("a heat boiler of {heat}"), noun=later("the heat boiler")),
    price=Price("price", Label("heat_boiler", later("Heat boiler"))),
    in_constraints=False,  # there, `heat` is its output in each step
    utilisation=Utilisation("heat_mwh", later("heat boiler, full-load hours"), "h"),
    chart=POWER_CHART,
    legend=later("Heat boiler output"),
)


class BoilerSize(NamedTuple):
    """One heat boiler that is yet to be built: MW of heat."""

    heat: Annotated[float, _BOILER_HEAT]


@attrs.frozen(eq=False)
class HeatBoiler(_Burner, Retrofit):
    """A plant that makes heat only. With a price it is yet to be built, and is sized too."""

    variables: ClassVar[dict[str, str]] = {"heat": "MW", "on": ""}
    size_classes: ClassVar[tuple[type, ...]] = (BoilerSize,)
    in_baseline: ClassVar[bool] = True
    legends: ClassVar[dict[str, Legend]] = dict.fromkeys(
        variables, Legend("#8c6d31", later("Heat boilers"))
    )

    heat: Range = _output_range("Least and greatest output.")
    fuel_per_heat: Floats | float = _fuel_per("heat")
    cost_per_heat: Floats | float = _cost_per("heat")
    heat_ramp: float | None = ramp("heat")
    fuel_per_heat_squared: float = _fuel_per_product("heat squared")
    price: float | None = parameter(
        "currency/MW",
        default=None,
        minimum=0,
        help="Per MW of heat. Its capacity is then chosen, up to the top of heat.",
    )
    fixed_om: float = fixed_om()
    network: str | None = network()

    fuel_per_power: ClassVar[float] = 0.0
    fuel_per_power_squared: ClassVar[float] = 0.0
    fuel_per_power_heat: ClassVar[float] = 0.0
    power_ramp: ClassVar[None] = None
    multiple: ClassVar[Range] = Range(1.0, 1.0)

    def __attrs_post_init__(self) -> None:
        _check_burner(self)
        check_priced(self)

    @property
    def is_new(self) -> bool:
        return self.price is not None

    @property
    def limits(self) -> dict[str, Range]:
        low, high = (float(np.max(end)) for end in self.heat)
        least = low if self.start_cost is None else 0.0  # it need never run
        return {"heat": Range(least, high)} if self.is_new else {}

    @property
    def corners(self) -> Floats:
        return _line(self.heat, np.zeros(2))


Plant: TypeAlias = Chp | Condensing | HeatBoiler


def free_to_shrink(block: Any) -> Any:
    """A plant of open multiple as one that, at its largest, can do all that any multiple can."""
    is_open = isinstance(block, Chp | Condensing) and block.free_sizes
    return attrs.evolve(block, may_shrink=True) if is_open else block
