"""A flywheel, which starts at rest.

0 <= charge, discharge <= power
0 <= level <= energy
level = previous level + step * (charge - discharge)
cost = wear * discharge
"""

from typing import ClassVar

from ted_dsl.dispatch.equipment.base import COST, GRID, Equipment, Variable, equation
from ted_dsl.study.labels import later
from tests.blocks.flywheel.block import Flywheel


class FlywheelEquipment(Equipment[Flywheel]):
    account_labels: ClassVar[dict[str, str]] = {
        COST + "wear": later("Wear of bearings"),
        "discharged_mwh": later("Power from the flywheel"),
    }

    def variables(self):
        accounts = {COST + "wear": self.block.wear, "discharged_mwh": 1.0}
        return [
            Variable("charge", 0.0, 1.0, size="power"),
            Variable("discharge", 0.0, 1.0, accounts, size="power"),
            Variable("level", 0.0, 1.0, size="energy"),
        ]

    def supplies(self):
        return {GRID: {"charge": -1.0, "discharge": 1.0}}

    def equations(self):
        step = self.season.step
        change = {self.term("level"): 1.0, self.term("level", 1): -1.0}
        return [equation(change | {self.term("charge"): -step, self.term("discharge"): step})]
