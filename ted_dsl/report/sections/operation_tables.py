"""Tables of how the region runs, before and after. They list whatever the totals hold."""

from collections.abc import Sequence

from ted_dsl.dispatch.equipment.base import COST, FUEL
from ted_dsl.dispatch.totals import Operation
from ted_dsl.report.table import Row, Table
from ted_dsl.report.text.labels import account_label, curtailed_label, of_block
from ted_dsl.report.text.numbers import per_year, yearly
from ted_dsl.report.text.translation import _, language, sentences
from ted_dsl.results.result import Result
from ted_dsl.study.retrofit import sized
from ted_dsl.study.sizes import each_size

# Those of the region as a whole; any other is listed by block.
_REGION_ACCOUNTS = ("wind_used_mwh", "solar_used_mwh", "import_mwh", "export_mwh")
_REGION_ACCOUNTS_IF_USED = ("heat_dumped_mwh", "unserved_heat_mwh", "unserved_power_mwh")
_NEGLIGIBLE = 1e-3


def counted_co2(result: Result, figure: str) -> str | None:
    """A figure's name with the fuels that it leaves out; None where that is all of them."""
    unknown = result.fuels_without_emissions
    if all(plant.fuel in unknown for plant in result.study.plants):
        return None
    fuels = language().comma.join(unknown)
    return _("{figure}, without {fuels}", figure=figure, fuels=fuels) if unknown else figure


def operations(result: Result) -> Sequence[Operation]:
    """Before and after; only the first where nothing changes."""
    return (result.baseline, result.retrofitted) if result.changes_operation else (result.baseline,)


def _before_and_after(result: Result, table: Table) -> Table:
    """The table with headings for its cases, and with their difference."""
    if not result.changes_operation:
        return table._replace(header=(*table.header, _("Now")))
    rows = [(*row, float(row[-1] or 0) - float(row[-2] or 0)) for row in table.rows]
    return table._replace(header=(*table.header, _("Before"), _("After"), _("Change")), rows=rows)


def operation(result: Result) -> Table:
    study, cases = result.study, operations(result)
    kept = {account for accounts in result.retrofitted.blocks.values() for account in accounts}
    rows: list[Row] = []
    if study.renewables:
        rows.append((curtailed_label(study), "%", *(100 * c.curtailment_rate for c in cases)))
    for account in (*_REGION_ACCOUNTS, *_REGION_ACCOUNTS_IF_USED):
        amounts = [getattr(case, account) for case in cases]
        if account in kept and (account in _REGION_ACCOUNTS or max(amounts) > _NEGLIGIBLE):
            rows.append((*account_label(study, account), *amounts))
    for fuel in study.fuels:
        rows.append((*account_label(study, FUEL + fuel.name), *(c.fuel[fuel.name] for c in cases)))
    if counted := counted_co2(result, _("CO2, own plants only") if study.markets else _("CO2")):
        rows.append((counted, per_year("t"), *(case.co2_t for case in cases)))
    rows.append((_("Operating cost"), yearly(result.currency), *(c.operating_cost for c in cases)))
    notes = [_("Operating cost is net of sales.")] if study.markets else []
    if study.markets and counted:
        notes.append(_("CO2 leaves out the power that is bought."))
    if unknown := language().comma.join(result.fuels_without_emissions):
        notes.append(
            _("The spec gives no emissions for {fuels}, so that CO2 is not known.", fuels=unknown)
        )
    header = _("Region"), _("Unit")
    return _before_and_after(result, Table(_("Operation"), header, rows, sentences(notes)))


def _is_listed(account: str) -> bool:
    return not (
        account.startswith((COST, "unserved_", "surplus_"))
        or account.endswith("_available_mwh")
        or account == "co2_t"
    )


def by_block(result: Result) -> Table:
    rows: list[Row] = []
    for block, accounts in result.retrofitted.blocks.items():
        order = sorted(accounts, key=lambda name: (not name.endswith("_mwh"), FUEL not in name))
        for account in filter(_is_listed, order):
            amounts = [case.blocks.get(block, {}).get(account, 0.0) for case in operations(result)]
            is_given = account == "hours_on" and not result.commitment
            if max(map(abs, amounts)) > _NEGLIGIBLE and not is_given:
                rows.append((block, *account_label(result.study, account), *amounts))
    note = _("Means over all samples.")
    if result.changes_operation and result.study.plants:
        note = sentences([note, _("A plant that makes less power or heat also sells less.")])
    header = _("Block"), _("Figure"), _("Unit")
    return _before_and_after(result, Table(_("Each block"), header, rows, note, grouped=True))


def utilisation(result: Result) -> Table:
    rows: list[Row] = []
    for block in sized(result.study.dispatched):
        sizes = result.sizes[block.name] if block.is_new else block.largest
        for _key, size, value in each_size(sizes):
            if value and size.utilisation:
                account, label, unit = size.utilisation
                ratio = result.retrofitted.blocks[block.name][account] / value
                rows.append((of_block(block.name, _(label)), per_year(unit), ratio))
    note = _(
        "Full-load hours are a year's energy over the rated power. Full cycles are the heat that "
        "leaves the tank in a year over the heat that it holds."
    )
    return Table(_("Utilisation"), (_("Figure"), _("Unit"), _("Value")), rows, note)
