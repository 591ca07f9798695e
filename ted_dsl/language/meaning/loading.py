"""From a file to a Study."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import attrs

from ted_dsl.dispatch import equipment
from ted_dsl.errors import Diagnostic, Place, TedError, warning
from ted_dsl.language.error_log import AlreadyReportedError, ErrorLog, error
from ted_dsl.language.meaning.blocks import BlockBuilder, check_key, plugin_of, referred_name
from ted_dsl.language.meaning.consistency import consistent
from ted_dsl.language.meaning.constraints import Scope, constraints_of
from ted_dsl.language.meaning.document import Block, Document
from ted_dsl.language.meaning.doubts import unnamed_zone, unused_let, years_left_out
from ted_dsl.language.meaning.expressions import Evaluator
from ted_dsl.language.meaning.files import DataFiles
from ted_dsl.language.meaning.futures import Loaded, study_with_futures
from ted_dsl.language.meaning.keys import UNKNOWN_AMOUNT, UNKNOWN_CURRENCY
from ted_dsl.language.meaning.kinds import KINDS, PLANT_KINDS, UNNAMED_KINDS, supply_kinds
from ted_dsl.language.meaning.money import settle_currency
from ted_dsl.language.meaning.overrides import (
    Override,
    bare_let_notes,
    overrides_of,
)
from ted_dsl.language.meaning.plausibility import absurdities
from ted_dsl.language.meaning.reading import Reader
from ted_dsl.language.meaning.scenarios import in_scenario
from ted_dsl.language.meaning.winters import check_winters, profiles_as_winters
from ted_dsl.plugin.registry import installed
from ted_dsl.study.blocks.prices import PriceList
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.economics import Economics
from ted_dsl.study.financing import Financing
from ted_dsl.study.future import FutureBlock
from ted_dsl.study.operation import OperatingRules
from ted_dsl.study.parameter import parameters_of
from ted_dsl.study.plugin_block import PluginBlock
from ted_dsl.study.retrofit import Retrofit, all_sizes, free_sizes
from ted_dsl.study.season import Season
from ted_dsl.study.settings import Settings
from ted_dsl.study.study import Study, in_dispatch_order

# Blocks are built in this order, and their errors and assumptions listed. Any other kind follows.
_FIRST_BUILT = (
    ("economics",),
    ("fuel",),
    ("demand",),
    PLANT_KINDS,
    ("wind",),
    ("prices",),
    ("ted",),
    ("heat_pump",),
    ("network",),
    ("pipe",),
    ("market",),
    ("financing",),
    ("operation",),
)


def open_spec(
    path: Path,
    scenario: str | None,
    overrides: Mapping[str, Override],
    files: DataFiles,
    future: str | None = None,
    year: int | None = None,
) -> BlockBuilder:
    """Read a spec as far as its season and its years, on which all else may depend.

    `future` is a further scenario, and `year` is by default the first.
    """
    document = Document(path, ErrorLog(), files.sources, files.paths)
    document.apply([name for name in (scenario, future) if name is not None], overrides)
    builder = _with_season(Evaluator(document, Reader(document, files)))
    for block in document.of_kind("future"):
        with builder.faults.collecting():
            builder.future = builder.build(block, FutureBlock)
            if years := builder.future.simulated_years:
                builder.evaluator.move_to(year or years[0])
    return builder


def _with_season(evaluator: Evaluator) -> BlockBuilder:
    builder, example = BlockBuilder(evaluator), "season { start = 2021-11-01, length = 151 day }"
    with builder.faults.collecting():
        if evaluator.known_season is None:
            block = _required(evaluator.document, "season", example)[0]
            evaluator.known_season = builder.build(block, Season)
    return builder


def _required(document: Document, kind: str, example: str) -> list[Block]:
    if blocks := document.of_kind(kind):
        return blocks
    if document.damaged:
        raise AlreadyReportedError
    raise error(f"the spec has no {kind} block", Place(str(document.path), 1, 1), f"add {example}")


class _Loader:
    def __init__(self, builder: BlockBuilder) -> None:
        self.builder, self.evaluator = builder, builder.evaluator
        self.document, self.faults = builder.document, builder.faults
        self.counted_in = settle_currency(self.evaluator)

    def each(self, *kinds: str) -> tuple[Any, ...]:
        """The blocks of these kinds that have no fault."""
        built = []
        for block in self.document.of_kind(*kinds):
            with self.faults.collecting():
                built.append(self._block(block))
        return tuple(built)

    def _block(self, block: Block) -> Any:
        block_class, fixed, amount = KINDS[block.kind], {"name": block.name}, ""
        if block_class is None:
            return self._plugged_in(block, PriceList)
        if block.kind in UNNAMED_KINDS:
            fixed = {}
        elif block.kind == "wind":
            fixed = attrs.asdict(self._plugged_in(block, PluginBlock), recurse=False)
        elif block.kind == "fuel":
            amount = fixed["counted_in"] = self.counted_in.get(block.name, UNKNOWN_AMOUNT)
        elif {"fuel", "plant"} & parameters_of(block_class).keys():
            amount = self._amount_burnt(block)
        built = self.builder.build(block, block_class, amount, **fixed)
        if isinstance(built, Retrofit) and built.is_new:
            with self.faults.collecting():
                example = "economics { discount_rate = 6 %, lifetime = 20 year }"
                _required(self.document, "economics", example)
        if hasattr(built, "network") and not (block.kind == "demand" and built.heat is None):
            built = self._with_network(built, block)
        if hasattr(built, "prices") and built.is_new:
            built = self._with_prices(built, block)
        return built

    def _amount_burnt(self, block: Block) -> str:
        """How a block's fuel is counted. One that names a plant and no fuel burns that plant's."""
        with self.faults.collecting():
            if "fuel" not in block.entries and "plant" in block.entries:
                # A name that is no plant's is reported when the key is read.
                block = self.document.blocks.get(referred_name(block.entries["plant"].value), block)
            if "fuel" in block.entries:
                fuel = self.builder.referred(block.entries["fuel"].value, "fuel")
                return self.counted_in.get(fuel, UNKNOWN_AMOUNT)
        return UNKNOWN_AMOUNT

    def _plugged_in(self, block: Block, block_class: type[PluginBlock]) -> PluginBlock:
        plugin = plugin_of(block)
        assert plugin, "a kind that needs a plugin is refused without one"
        model = self.builder.build(block, plugin.model_class, "", plugin)
        return block_class(block.name, model, plugin.package, block.header.place)

    def optimizer(self, block: Block) -> PluginBlock | None:
        return self._plugged_in(block, PluginBlock) if block.using.text else None

    def _with_network(self, built: Any, block: Block) -> Any:
        names = [network.name for network in self.document.of_kind("network")]
        if built.network is None and len(names) > 1:
            hint = f"add network = {' or '.join(names)}"
            raise error(f"{block.title} must name its network", block.header.place, hint)
        return attrs.evolve(built, network=built.network or names[0]) if names else built

    def _with_prices(self, built: Any, block: Block) -> Any:
        tables = _required(self.document, "prices", "prices quote using turnkey { ... }")
        if built.prices is None and len(tables) > 1:
            hint = f"add prices = {' or '.join(table.name for table in tables)}"
            raise error(f"{block.title} must name its prices", block.header.place, hint)
        return attrs.evolve(built, prices=built.prices or tables[0].name)

    def constraints(self) -> dict[Scope, list[Constraint]]:
        rules: dict[Scope, list[Constraint]] = {"sizes": [], "step": [], "season": []}
        self.evaluator.variables = True
        for block in self.document.of_kind("constraint"):
            for comparison in block.comparisons:
                with self.faults.collecting():
                    if self.evaluator.currency != UNKNOWN_CURRENCY:
                        for scope, rule in constraints_of(block.name, comparison, self.evaluator):
                            rules[scope].append(rule)
        for name, entry in self.document.lets.items():  # a let that nothing uses is checked too
            with self.faults.collecting():
                if (
                    not self.evaluator.has_tried(name)
                    and self.evaluator.currency != UNKNOWN_CURRENCY
                ):
                    value = self.evaluator.named(name, entry.value, entry.key)
                    for doubt in unused_let(entry, value, self.evaluator.currency):
                        self.faults.warn(doubt)
        self.evaluator.variables = False
        return rules

    def check_scenarios(self) -> None:
        for scenario in self.document.of_kind("scenario"):
            for written, entry in scenario.entries.items():
                with self.faults.collecting():
                    self.document.target_of(entry.key)
                    name, _, key = written.partition(".")
                    if key:
                        check_key(self.document.blocks[name], key, entry.key.place)

    def faults_in(self, scenario: str) -> Iterator[Diagnostic]:
        """What would be an error if this scenario were chosen, as warnings."""
        evaluator, changed = in_scenario(self.evaluator, scenario)
        with suppress(TedError):  # the log is full
            other = _Loader(_with_season(evaluator))
            if (other.counted_in, evaluator.currency) != (self.counted_in, self.evaluator.currency):
                changed = {*other.document.blocks}
            for block in other.document.of_kind(
                *KINDS.keys() - {"season", "scenario", "constraint"}
            ):
                with other.faults.collecting():
                    if block.name in changed:
                        other._block(block)
                    if block.name in changed and block.kind == "solve":
                        other.optimizer(block)
            other.constraints()
        for fault in evaluator.document.faults.errors:
            yield warning(
                f"scenario {scenario} would fail: {fault.message}", fault.place, fault.hint
            )


def load(
    path: Path,
    *,
    scenario: str | None = None,
    overrides: Mapping[str, object] | None = None,
    reader: DataFiles | None = None,
    checks_other_scenarios: bool = True,
) -> Study:
    """The study that a spec describes, or a TedError with all its faults."""
    given = overrides_of(overrides)
    try:
        return _study(path, scenario, given, reader or DataFiles(), checks_other_scenarios)
    except TedError as fault:
        if notes := bare_let_notes(given):
            raise TedError(*fault.diagnostics, *notes) from None
        raise


def _study(
    path: Path,
    scenario: str | None,
    overrides: Mapping[str, Override],
    files: DataFiles,
    checks_other_scenarios: bool,
) -> Study:
    def in_period(future: str | None, year: int) -> Loaded:
        other = _Loader(open_spec(path, scenario, overrides, files, future, year))
        return Loaded.of(_plain_study(other, scenario, overrides), other.builder.received)

    loader = _Loader(open_spec(path, scenario, overrides, files))
    study = _plain_study(loader, scenario, overrides)
    not_chosen = (name for name in study.scenarios if name != scenario and checks_other_scenarios)
    doubts = (fault for name in not_chosen for fault in loader.faults_in(name))
    study = attrs.evolve(study, warnings=(*study.warnings, *doubts))
    if block := loader.builder.future:
        return study_with_futures(block, Loaded.of(study, loader.builder.received), in_period)
    return study


def _plain_study(loader: _Loader, scenario: str | None, overrides: Mapping[str, Override]) -> Study:
    """That of one year in one future."""
    builder, document, faults = loader.builder, loader.document, loader.faults
    path = document.path
    with faults.collecting():
        _required(document, "demand", "demand city { power = 100 MW, heat = 80 MW }")
    other_kinds = set(equipment.KINDS).difference(*_FIRST_BUILT)
    built = [block for kinds in (*_FIRST_BUILT, other_kinds) for block in loader.each(*kinds)]
    economics = next((block for block in built if isinstance(block, Economics)), None)
    financing = next((block for block in built if isinstance(block, Financing)), Financing())
    operation = next((block for block in built if isinstance(block, OperatingRules)), None)
    blocks = tuple(b for b in built if not isinstance(b, Economics | Financing | OperatingRules))
    dispatched = in_dispatch_order(blocks)
    if len(dispatched) == len(document.of_kind("wind", *equipment.KINDS)):  # none has a fault
        declared = all_sizes(dispatched)
        builder.free_sizes = {
            f"{name}.{key}": (limits, declared[name, key].unit)
            for (name, key), limits in free_sizes(dispatched).items()
        }
    settings, optimizer = loader.each("solve"), None
    with faults.collecting():
        if "solve" in document.blocks:
            optimizer = loader.optimizer(document.blocks["solve"])
    rules = loader.constraints()
    loader.check_scenarios()
    with faults.collecting():
        if not document.of_kind(*supply_kinds()) and not faults.errors:
            hint = f"add one of {', '.join(supply_kinds())}"
            raise error("the spec has nothing that can meet demand", Place(str(path), 1, 1), hint)
    faults.raise_any()
    targets = [rule for rule in rules["season"] if rule.upper <= 1]
    study = Study(
        season=builder.evaluator.season,
        currency=builder.evaluator.currency,
        economics=economics,
        financing=financing,
        operation=operation,
        blocks=blocks,
        curtailment_target=min(targets, key=lambda rule: float(rule.upper), default=None),
        size_constraints=tuple(rules["sizes"]),
        step_constraints=tuple(rules["step"]),
        settings=settings[0] if settings else Settings(),
        optimizer=optimizer,
        source=str(path),
        scenario=scenario,
        scenarios=tuple(name for name, b in document.blocks.items() if b.kind == "scenario"),
        overrides={key: override.text for key, override in overrides.items()},
        input_hashes=document.hashes,
        places=builder.places,
        assumptions=tuple(builder.assumptions),
        series=(*builder.evaluator.reader.summaries, *builder.series),
    )
    check_winters(study)
    study = consistent(study)
    warnings = [*installed().failures, *faults.warnings, *unnamed_zone(builder.evaluator)]
    warnings += [
        *absurdities(study),
        *profiles_as_winters(study),
        *years_left_out(builder.evaluator),
    ]
    return attrs.evolve(study, warnings=tuple(warnings))
