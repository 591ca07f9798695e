"""The fast engines that a study has needed so far, within a budget of memory."""

from typing import TYPE_CHECKING, Any

from ted_dsl.dispatch.schedule import Steering
from ted_dsl.dispatch.system import System

if TYPE_CHECKING:
    from ted_dsl.dispatch.fast.engine import FastEngine

_TABLE_BYTES = 800e6


class FastEngines:
    """Prices are built into the fast engine's tables, so each system and steering needs its own."""

    def __init__(self) -> None:
        self._kept: dict[tuple[System, Steering], FastEngine] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return FastEngines, ()

    def get(self, system: System, steering: Steering) -> "FastEngine":
        if (engine := self._kept.get((system, steering))) is None:
            from ted_dsl.dispatch.fast.engine import FastEngine  # loads numba
            from ted_dsl.dispatch.fast.rolling import RollingEngine

            engine = (RollingEngine if system.study.operation else FastEngine)(system, steering)
            alike = {key: each for key, each in self._kept.items() if key[1] == steering}
            plain = {key: each for key, each in self._kept.items() if not key[1].wind_price}
            for kept in (alike | plain, alike):
                if sum(each.nbytes for each in kept.values()) <= _TABLE_BYTES:
                    self._kept = kept | {(system, steering): engine}
                    break
        return engine
