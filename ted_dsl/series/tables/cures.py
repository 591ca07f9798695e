"""Arguments that may cure a fault. One is offered only after the data was read with it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.series.request import Reading, ReadRequest

_MOST_TRIED = 4


class Cure(NamedTuple):
    advice: str  # such as 'add stamps = "end"'
    changes: dict[str, Any]  # to the request


class CurableError(TedError):
    """The hint of `fault` says what to do if no cure is the right one."""

    def __init__(self, fault: TedError, cures: list[Cure], *, one_will_do: bool = False) -> None:
        super().__init__(*fault.diagnostics)
        self.cures, self.one_will_do = cures, one_will_do


Read = Callable[[ReadRequest], Reading]


def read_with_tried_hints(read: Read, request: ReadRequest) -> Reading:
    try:
        return read(request)
    except CurableError as error:
        (fault,) = error.diagnostics
        advice = _sound_advice(read, request, error)
    if fault.hint:
        advice.append(f"otherwise {fault.hint}" if advice else fault.hint)
    raise TedError(attrs.evolve(fault, hint="\n".join(advice)))


def _sound_advice(read: Read, request: ReadRequest, error: CurableError) -> list[str]:
    """Where no cure gives a whole series, one that gets past this row is given, with a caveat."""
    sound: list[str] = []
    unsound: list[tuple[Cure, Diagnostic]] = []
    for cure in error.cures[:_MOST_TRIED]:
        try:
            read(attrs.evolve(request, **cure.changes))
        except TedError as remaining:
            left, fault = remaining.diagnostics[0], error.diagnostics[0]
            is_same_row = left.place and left.place.line and left.place == fault.place
            if not (is_same_row and fault.hint):
                unsound.append((cure, left))
            continue
        sound.append(f"or {cure.advice}" if sound else cure.advice)
        if error.one_will_do:
            break
    if sound or not unsound:
        return sound
    cure, left = unsound[0]
    return [cure.advice, f"that leaves another fault to mend: {left.message}"]
