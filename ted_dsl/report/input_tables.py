"""Tables of a study that has not been solved."""

from ted_dsl.report.tables import Table, _Exact
from ted_dsl.report.understood import _overview
from ted_dsl.sizing.check import Checked
from ted_dsl.study.study import Study


def changes(study: Study) -> Table:
    return Table("Changes", ("Key", "Value"), list(study.overrides.items()))


def _series(study: Study) -> Table:
    header = ("Series", "Source", "Span", "Unit", "Minimum", "Mean", "Maximum")
    rows = [(s.name, s.source, s.span, s.unit, s.minimum, s.mean, s.maximum) for s in study.series]
    return Table("Series", header, rows)


def of_study(study: Study) -> list[Table]:
    values = (a.value if isinstance(a.value, str) else _Exact(a.value) for a in study.assumptions)
    keys = [
        (each.block, each.key, value, each.unit)
        for each, value in zip(study.assumptions, values, strict=True)
    ]
    limits = (*study.size_constraints, *study.step_constraints, study.curtailment_target)
    return [
        changes(study),
        _series(study),
        Table("Keys", ("Block", "Key", "Value", "Unit"), keys),
        Table("Constraints", ("Name", "Rule"), [(each.name, each.text) for each in limits if each]),
    ]


def overview(checked: Checked) -> list[str]:
    lines = list(_overview(checked))
    if checked.study.farms:
        mean, peak = checked.mean_wind, checked.peak_wind
        lines.append(f"Wind available: mean {mean:,.1f} MW, peak {peak:,.1f} MW.")
    return lines


def of_check(checked: Checked) -> list[Table]:
    networks = {f"Heat in {name}": each for name, each in checked.networks.items()}
    rows = [
        (name, each.least_output, each.least_demand, each.peak_demand, each.capacity)
        for name, each in {"Power": checked.power, "Heat": checked.heat, **networks}.items()
    ]
    header = ("MW", "Plant minimum", "Least demand", "Peak demand", "Plant capacity")
    return [Table("Fleet against demand", header, rows), _series(checked.study)]
