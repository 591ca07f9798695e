"""Which optimizer chooses the sizes."""

import numpy as np

from ted_dsl.errors import Diagnostic, TedError
from ted_dsl.plugin.blame import blaming
from ted_dsl.plugin.registry import installed
from ted_dsl.simulation.plan.traits import Traits
from ted_dsl.study.parameter import fields_of
from ted_dsl.study.study import PluginBlock, Study


def optimizer_named(name: str, replaced: PluginBlock | None = None) -> PluginBlock:
    """An optimizer with its defaults, except for keys that the spec gave the one it replaces."""
    plugin = installed().find("optimizer", name)
    fields, kept_keys = fields_of(plugin.model_class), {}
    if replaced:
        for key, field in fields_of(type(replaced.model)).items():
            value = getattr(replaced.model, field.name)
            if key in fields and not np.array_equal(value, np.asarray(field.default)):
                kept_keys[fields[key].name] = value
    with blaming(PluginBlock("solve", plugin.model_class, plugin.package)):
        return PluginBlock("solve", plugin.build(**kept_keys), plugin.package)


def choose_optimizer(study: Study, traits: Traits) -> tuple[PluginBlock, str]:
    """The study's optimizer, or the one that suits its costs and its plants; and why."""
    curved = traits.curved_prices
    if asked := study.optimizer:
        if curved and traits.free_sizes and getattr(asked.model, "needs_linear", False):
            message = f"the optimizer {asked.model.name} needs linear costs, and those of "
            message += f"prices {curved.name} ({curved.model.name}) are not"
            raise TedError(Diagnostic(message, asked.place or curved.place, "use ipcg"))
        return asked, "it was asked for"
    if traits.states:
        return optimizer_named("ipcg"), "stops and modes make the profit jump"
    if curved:
        return optimizer_named("ipcg"), f"the costs of prices {curved.name} are not linear"
    return optimizer_named("exact"), "costs are linear, so it can prove the optimum"


def cannot_prove(optimizer: PluginBlock) -> TedError:
    message = (
        f"the optimizer {optimizer.model.name} can prove nothing where plants stop or change mode, "
        "unless sizes and dispatch fit in one small mixed-integer program on the lp engine"
    )
    return TedError(Diagnostic(message, optimizer.place, "use ipcg"))
