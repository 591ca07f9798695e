"""A pipe between two heat networks.

0 <= heat <= capacity      as sent; (1 - loss) * heat arrives
"""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from ted_dsl.dispatch.equipment.base import DUMPING, Balance, Equipment, Sum, Variable
from ted_dsl.dispatch.schedule import Schedule
from ted_dsl.study.blocks.networks import Pipe
from ted_dsl.study.labels import later
from ted_dsl.study.parameter import Floats

_NEGLIGIBLE_MW = 1e-6


class PipeEquipment(Equipment[Pipe]):
    account_labels: ClassVar[dict[str, str]] = {"heat_sent_mwh": later("Heat sent")}

    def variables(self) -> list[Variable]:
        pipe, accounts = self.block, {"heat_sent_mwh": 1.0}
        return [Variable("heat", 0.0, pipe.capacity, accounts, tie_penalty=DUMPING * pipe.loss)]

    def supplies(self) -> dict[Balance, Sum]:
        pipe = self.block
        return {
            Balance("heat", pipe.source): {"heat": -1.0},
            Balance("heat", pipe.target): {"heat": 1 - pipe.loss},
        }

    def amounts(self, schedule: Schedule) -> dict[str, Floats]:
        pipes = self.study.pipes
        if self.block is not pipes[0]:  # the first keeps this account for them all
            return {}
        sent = np.array([schedule[pipe.name, "heat"] for pipe in pipes])
        return {"heat_dumped_mwh": _lost_in_rings(pipes, sent)}


def _lost_in_rings(pipes: Sequence[Pipe], sent: Floats) -> Floats:
    """The losses on heat that comes back to where it was sent from. They serve only to dump it."""
    feeds = np.array([[one.target == other.source for one in pipes] for other in pipes], float)
    losses, lost = np.array([pipe.loss for pipe in pipes]), np.zeros(sent.shape[1])
    while True:
        # Pipes that nothing feeds are in no ring. Drop them, and then those that they fed.
        flowing = sent > _NEGLIGIBLE_MW
        while True:
            fed = flowing & (feeds @ flowing > 0)
            if np.array_equal(fed, flowing):
                break
            flowing = fed
        if not flowing.any():
            return lost
        # In a step with a ring, walking upstream must come round.
        among = flowing[:, flowing.any(axis=0).argmax()]
        path = [int(among.argmax())]
        while (upstream := int((feeds[path[-1]] * among).argmax())) not in path:
            path.append(upstream)
        ring = path[path.index(upstream) :]
        circling = sent[ring].min(axis=0)
        sent[ring] -= circling
        lost += losses[ring].sum() * circling
