"""How a study is solved."""

import attrs

from ted_dsl.study.parameter import parameter

DEFAULT_SAMPLES = 200
MAX_SAMPLES = 1_000_000


@attrs.frozen
class Settings:
    """Monte Carlo sampling and the objective. It also takes the keys of the optimizer in use."""

    samples: int | None = parameter(
        "integer",
        default=None,
        minimum=1,
        maximum=MAX_SAMPLES,
        help=f"Seasons to sample: {DEFAULT_SAMPLES}, unless a list of winters fixes the number.",
    )
    seed: int = parameter("integer", default=0, minimum=0, help="Start of the random numbers.")
    time_limit: float = parameter(
        "min",
        default=10.0,
        above=0,
        help="For a solve with stops or modes that needs the lp engine.",
    )
    objective: str = parameter(
        "text",
        default="profit",
        choices=("profit", "npv"),
        help="What the sizes maximise: the annual profit, or the net present value.",
    )
