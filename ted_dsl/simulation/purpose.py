"""What one pass over the samples is told."""

from enum import Enum, auto

import attrs

_SECONDS_FOR_AN_EXTRA = 3.0


class Ending(Enum):
    """When a pass of a time-limited solve is given up, with samples still to do."""

    NEVER = auto()
    WITH_SEARCH = auto()  # when the rest of the time is needed for the last passes
    AT_DEADLINE = auto()


@attrs.frozen
class Purpose:
    """What a pass is for, and what it may spend where plants stop or change mode.

    Attributes:
        stage: Its name in the progress display.
        passes_left: About how many passes follow. It is only shown.
        is_trial: Whether its sizes are only tried, so that less care will do.
        time_share: Its share of the time that is left.
        seconds: The time that it has, in place of that share.
        ending: When it raises `OutOfTimeError`.
    """

    stage: str
    passes_left: int = attrs.field(default=0, kw_only=True)
    is_trial: bool = attrs.field(default=False, kw_only=True)
    time_share: float = attrs.field(default=1.0, kw_only=True)
    seconds: float | None = attrs.field(default=None, kw_only=True)
    ending: Ending = attrs.field(default=Ending.NEVER, kw_only=True)

    @classmethod
    def followed_by(
        cls, passes: int, stage: str, *, is_trial: bool = False, ending: Ending = Ending.WITH_SEARCH
    ) -> "Purpose":
        """A pass that shares the time left equally with so many that follow it."""
        share = 1 / (passes + 1)
        return cls(stage, passes_left=passes, is_trial=is_trial, time_share=share, ending=ending)

    @classmethod
    def extra(cls, stage: str) -> "Purpose":
        """One of the many passes behind a chart or a table of the report."""
        return cls(stage, is_trial=True, seconds=_SECONDS_FOR_AN_EXTRA)

    @classmethod
    def without_proof(cls, stage: str) -> "Purpose":
        """A MILP takes the best states that are known, or else the first that it finds."""
        return cls(stage, seconds=0.0)


DISPATCHING = Purpose("Dispatching")
