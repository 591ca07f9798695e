"""A wind model for ted-dsl: measured wind speed through a turbine's power curve."""

import math

import attrs
import numpy as np

from ted_dsl.plugin import Floats, ParameterError, Season, hookimpl, parameter

_LARGEST_TURBINE = 50  # MW; a curve above it is in the wrong unit, or is a whole farm's


@attrs.frozen(eq=False)
class PowerCurve:
    """A farm of equal turbines, from wind speed measured at any height and their power curve."""

    name = "power_curve"
    needs_api = 1
    random = False

    speed: Floats = parameter(
        "m/s",
        series=True,
        many="optional",
        minimum=0,
        maximum=120,  # refuses 999, which stations write for a missing value
        help="Measured wind speed. A list of winters fixes the number of samples.",
    )
    measurement_height: float = parameter(
        "m", above=0, usual=(2, 250), help="Height of the measurement above the ground."
    )
    hub_height: float = parameter("m", above=0, usual=(20, 250), help="Height of the hubs.")
    roughness: float | None = parameter(
        "m", default=None, above=0, usual=(1e-4, 3), help="Roughness length, for the log profile."
    )
    hellman_exponent: float | None = parameter(
        default=None,
        minimum=0,
        maximum=1,
        usual=(0.05, 0.5),
        help="Replaces roughness: speed grows as height to this power.",
    )
    curve_speed: Floats = parameter(
        "m/s", many=True, minimum=0, help="Rising speeds at the hub; the last is the cut-out."
    )
    curve_power: Floats = parameter(
        "MW", many=True, minimum=0, help="Output of one turbine at each of those speeds."
    )
    turbines: int = parameter("integer", minimum=0, help="Number of turbines.")
    losses: float = parameter(
        "fraction",
        default=0.0,
        minimum=0,
        below=1,
        usual=(0, 0.4),
        help="Share of the output lost to wakes, outages and cables.",
    )

    def __attrs_post_init__(self) -> None:
        self._check_curve()
        self._check_profile()

    def _check_curve(self) -> None:
        speeds, powers = len(self.curve_speed), len(self.curve_power)
        if speeds != powers:
            message = f"curve_speed has {speeds} values, and curve_power has {powers}"
            raise ParameterError("curve_power", message, "give one power for each speed")
        if speeds < 2:
            raise ParameterError("curve_speed", "a power curve needs at least two points")
        if (stalls := np.flatnonzero(np.diff(self.curve_speed) <= 0)).size:
            before, after = self.curve_speed[stalls[0] : stalls[0] + 2]
            message = f"curve_speed must rise, and {after:g} m/s follows {before:g} m/s"
            raise ParameterError("curve_speed", message)
        if (peak := max(self.curve_power)) > _LARGEST_TURBINE:
            message = f"curve_power reaches {peak:g} MW, which no turbine does"
            raise ParameterError("curve_power", message, "give one turbine's curve; is it in kW?")

    def _check_profile(self) -> None:
        if self.roughness is not None and self.hellman_exponent is not None:
            message = "hellman_exponent replaces roughness, and both are given"
            raise ParameterError("hellman_exponent", message, "keep one of them")
        if self.roughness is not None:
            if self.roughness >= min(self.measurement_height, self.hub_height):
                raise ParameterError("roughness", "roughness must be below both heights")
        elif self.hellman_exponent is None and self.hub_height != self.measurement_height:
            message = "the two heights differ, so roughness or hellman_exponent is needed"
            raise ParameterError("hub_height", message)

    @property
    def sample_count(self) -> int | None:
        return len(self.speed) if self.speed.ndim == 2 else None

    @property
    def speed_ratio(self) -> float:
        """Speed at the hub over speed where it was measured."""
        if self.roughness is not None:
            at_hub = math.log(self.hub_height / self.roughness)
            return at_hub / math.log(self.measurement_height / self.roughness)
        return (self.hub_height / self.measurement_height) ** (self.hellman_exponent or 0)

    def sample(self, season: Season, index: int, rng: np.random.Generator) -> Floats:
        at_hub = self.speed_ratio * (self.speed[index] if self.sample_count else self.speed)
        each = np.interp(at_hub, self.curve_speed, self.curve_power, left=0, right=0)
        return self.turbines * (1 - self.losses) * each


@hookimpl
def ted_dsl_wind_models() -> list[type]:
    return [PowerCurve]
