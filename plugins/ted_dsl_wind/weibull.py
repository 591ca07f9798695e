"""Weibull wind speeds through a turbine curve, after Rong et al. (2016), section 6.2."""

import math
import sys

import attrs
import numpy as np

from ted_dsl.plugin import Floats, ParameterError, Season, own_rng, parameter


def turbine_output(speed: Floats, cut_in: float, rated_speed: float, cut_out: float) -> Floats:
    """Output as a share of rated power, for speeds in m/s.

    From cut-in to rated speed it is the parabola that meets the cubic law halfway.
    """
    halfway = ((cut_in + rated_speed) / (2 * rated_speed)) ** 3
    way = np.clip((speed - cut_in) / (rated_speed - cut_in), 0.0, 1.0)
    output = way * (1 + (2 - 4 * halfway) * (way - 1))
    return np.clip(output, 0.0, 1.0) * (speed < cut_out)


def persistent(noise: Floats, coefficient: float) -> Floats:
    """A stationary standard normal series with z[t] = coefficient * z[t - 1] + scaled noise."""
    series = noise.copy()
    series[1:] *= math.sqrt(1 - coefficient**2)
    # Each round doubles the past that a value has summed, so there is no loop over steps.
    lag, weight = 1, coefficient
    while lag < len(series) and weight > sys.float_info.epsilon:
        series[lag:] += weight * series[:-lag]
        lag, weight = 2 * lag, weight**2
    return series


@attrs.frozen
class Weibull:
    """A farm of equal turbines in wind of Weibull speed, which may persist from hour to hour."""

    name = "weibull"
    shape: float = parameter(above=0, usual=(1, 5), help="Weibull shape k; about 2 at most sites.")
    scale: float = parameter("m/s", above=0, usual=(3, 16), help="Weibull scale c, at hub height.")
    turbines: int = parameter("integer", minimum=0, maximum=1e9, help="Number of turbines.")
    rated_power: float = parameter("MW", above=0, usual=(0.05, 30), help="Rating of each turbine.")
    cut_in: float = parameter("m/s", minimum=0, usual=(1, 6), help="Speed at which output starts.")
    rated_speed: float = parameter("m/s", above=0, usual=(7, 20), help="Speed of full output.")
    cut_out: float = parameter("m/s", above=0, usual=(15, 45), help="Speed at which turbines stop.")
    wake: float = parameter(
        "fraction",
        default=1.0,
        minimum=0,
        maximum=1,
        usual=(0.5, 1),
        help="Share of the output that is left after wake losses.",
    )
    availability: float = parameter(
        "fraction",
        default=1.0,
        minimum=0,
        maximum=1,
        usual=(0.5, 1),
        help="Chance that a turbine works in a step.",
    )
    autocorrelation: float = parameter(
        default=0.0,
        minimum=0,
        below=1,
        help="From one hour to the next; real wind has 0.9 or more, and 0 flatters a small tank.",
    )
    correlation: float = parameter(
        "fraction",
        default=1.0,
        minimum=0,
        maximum=1,
        help="Between the winds of two farms that give this value; at 100 % they are one wind.",
    )

    def __attrs_post_init__(self) -> None:
        if self.rated_speed <= self.cut_in:
            raise ParameterError("rated_speed", "rated_speed must be above cut_in")
        if self.cut_out < self.rated_speed:
            raise ParameterError("cut_out", "cut_out must not be below rated_speed")

    def speeds(
        self, season: Season, weather: np.random.Generator, own: np.random.Generator | None = None
    ) -> Floats:
        """Wind speed in m/s in each step."""
        from scipy.special import ndtr  # slow to import, and `check` may never need it

        noise = weather.standard_normal(season.steps)
        if self.correlation < 1:
            local = (own or weather).standard_normal(season.steps)
            noise = math.sqrt(self.correlation) * noise + math.sqrt(1 - self.correlation) * local
        normal = persistent(noise, self.autocorrelation**season.step)
        return self.scale * np.abs(np.log(ndtr(-normal))) ** (1 / self.shape)

    def sample(self, season: Season, index: int, rng: np.random.Generator) -> Floats:
        own = own_rng(rng) if self.correlation < 1 or self.availability < 1 else rng
        speeds = self.speeds(season, rng, own)
        output = turbine_output(speeds, self.cut_in, self.rated_speed, self.cut_out)
        if self.availability < 1:
            working = own.binomial(self.turbines, self.availability, season.steps)
            return self.wake * self.rated_power * working * output
        return self.wake * self.rated_power * self.turbines * output
