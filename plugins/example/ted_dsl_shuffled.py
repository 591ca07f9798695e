"""An example plugin: many winters from one measured one."""

import attrs
import numpy as np

from ted_dsl.plugin import Floats, Season, hookimpl, parameter


@attrs.frozen(eq=False)
class Shuffled:
    """One measured winter, started at a random day and wrapped round."""

    name = "shuffled"
    power: Floats = parameter("MW", series=True, minimum=0, help="The measured wind.")

    def sample(self, season: Season, index: int, rng: np.random.Generator) -> Floats:
        return np.roll(self.power, round(rng.integers(season.days) * 24 / season.step))


@hookimpl
def ted_dsl_wind_models() -> list[type]:
    return [Shuffled]
