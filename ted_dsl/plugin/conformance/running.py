"""Running the checks of one plugin, and reporting all that fail at once."""

import io
import pickle
from collections.abc import Callable, Iterable
from typing import Any

from ted_dsl.errors import TedError
from ted_dsl.plugin.conformance.keys import declaration_faults
from ted_dsl.plugin.containment import BreachError, contained
from ted_dsl.plugin.declaration import check_class
from ted_dsl.plugin.registry import KINDS

Check = Callable[[Any], None]


def _shipped(model: Any) -> Any:
    """A copy as a Dask worker would get it: the values by pickle, and the class by reference."""

    class Sender(pickle.Pickler):
        def persistent_id(self, value: object) -> str | None:
            return "class" if value is type(model) else None

    class Receiver(pickle.Unpickler):
        def persistent_load(self, reference: object) -> type:
            return type(model)

    packed = io.BytesIO()
    try:
        Sender(packed).dump(model)
        return Receiver(io.BytesIO(packed.getvalue())).load()
    except Exception as error:
        raise BreachError(
            f"cannot be pickled ({error}), so it cannot go to a cluster; "
            "keep open files, locks and lambdas out of its fields"
        ) from error


def _breaches(model: Any, kind: str, checks: Iterable[Check]) -> list[BreachError]:
    try:
        check_class(type(model), KINDS[kind].method)
    except BreachError as breach:
        return [BreachError(f"would not load: {breach}")]
    breaches = [BreachError(each) for each in declaration_faults(type(model), kind)]
    for check in checks:
        try:
            with contained():
                check(_shipped(model))
        except BreachError as breach:
            breaches.append(breach)
        except TedError as refusal:
            breaches.append(BreachError(f"refused input that is valid, with {refusal}"))
    return breaches


def run_checks(model: Any, kind: str, checks: Iterable[Check]) -> None:
    """Give each check a fresh copy of the plugin, and raise an AssertionError if any fails."""
    __tracebackhide__ = True  # pytest then points at the author's line
    if isinstance(model, type):
        raise AssertionError(f"pass an instance, as in {model.__name__}(...), and not the class")
    if breaches := _breaches(model, kind, checks):
        lines = dict.fromkeys(f"- It {breach}" for breach in breaches)
        title = f"The {KINDS[kind].noun} {type(model).__name__} does not conform:"
        crash = next((breach.__cause__ for breach in breaches if breach.__cause__), None)
        raise AssertionError("\n".join([title, *lines])) from crash
