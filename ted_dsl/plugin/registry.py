"""Finding the installed plugins."""

import difflib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import NamedTuple

import attrs
import pluggy

from ted_dsl.errors import Diagnostic, Place, TedError, warning
from ted_dsl.plugin import hooks


class Kind(NamedTuple):
    hook: str
    method: str
    noun: str


KINDS = {
    "wind": Kind("ted_dsl_wind_models", "sample", "wind model"),
    "cost": Kind("ted_dsl_cost_models", "costs", "cost model"),
    "optimizer": Kind("ted_dsl_optimizers", "optimize", "optimizer"),
}


@attrs.frozen
class Plugin:
    """One class that a package offers."""

    kind: str
    name: str
    model_class: type
    package: str


@attrs.frozen
class Registry:
    """The plugins that loaded, and a warning for each package that did not."""

    plugins: tuple[Plugin, ...]
    failures: tuple[Diagnostic, ...]

    def find(self, kind: str, name: str, place: Place | None = None) -> Plugin:
        """The one plugin of this kind and name."""
        offered = [plugin for plugin in self.plugins if plugin.kind == kind]
        found = [plugin for plugin in offered if plugin.name == name]
        if len(found) == 1:
            return found[0]
        noun = KINDS[kind].noun
        if found:
            packages = " and ".join(plugin.package for plugin in found)
            message = f"the {noun} {name} is offered by both {packages}"
            raise TedError(Diagnostic(message, place, "uninstall one of them"))
        names = sorted({plugin.name for plugin in offered})
        close = difflib.get_close_matches(name.lower(), names, 1)
        hints = [f"did you mean {close[0]}?" if close else f"installed: {', '.join(names)}"]
        hints += [failure.message for failure in self.failures]
        raise TedError(Diagnostic(f"there is no {noun} named {name}", place, "\n".join(hints)))


def _offered_by(entry: EntryPoint, package: str) -> Iterator[Plugin]:
    # One manager a package, so that a broken one cannot take the others down.
    manager = pluggy.PluginManager(hooks.PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(entry.load())
    manager.check_pending()
    for kind, (hook, method, _) in KINDS.items():
        for classes in getattr(manager.hook, hook)():
            for model_class in classes:
                name = getattr(model_class, "name", None)
                if not (attrs.has(model_class) and isinstance(name, str)):
                    raise TypeError(f"{model_class!r} must be an attrs class with a name")
                if not callable(getattr(model_class, method, None)):
                    raise TypeError(f"{name} has no method {method}")
                yield Plugin(kind, name, model_class, package)


def discover(entries: Iterable[EntryPoint]) -> Registry:
    """Load what these entry points offer."""
    plugins: list[Plugin] = []
    failures = []
    for entry in entries:
        package = entry.dist.name if entry.dist else entry.module
        try:
            plugins += list(_offered_by(entry, package))
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            failures.append(warning(f"the plugin {entry.name} of {package} did not load: {cause}"))
    return Registry(tuple(plugins), tuple(failures))


@cache
def installed() -> Registry:
    """The plugins of this Python environment."""
    return discover(entry_points(group=hooks.PROJECT))
