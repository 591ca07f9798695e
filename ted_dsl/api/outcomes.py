"""What `solve`, `check`, `compare` and `sweep` return. plotly and pandas load on first use."""

from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from ted_dsl.analysis.choice import always_tries_alternatives, best_choice
from ted_dsl.analysis.findings import Findings
from ted_dsl.analysis.regret import Regrets, regrets
from ted_dsl.api.loaded import other_cases
from ted_dsl.api.presenting import Figures, Tables, recast
from ted_dsl.errors import TedError
from ted_dsl.report.text.translation import speaking
from ted_dsl.results import result
from ted_dsl.solving import check

if TYPE_CHECKING:
    from ted_dsl.analysis.valuation import Alternative
    from ted_dsl.report.contents import Section


@attrs.frozen(eq=False, kw_only=True, repr=False)
class Result(result.Result):
    """The sizes to build and what they earn. Money is yearly, except the investment.

    Attributes:
        study: With the samples, seed and optimizer that were used.
        sizes: By block: a TED's `boiler_power`, `storage_power` and `storage_energy`, a heat
            pump's `power` or a heat boiler's `heat`, in MW and MWh; or whether a mode is `built`.
        investment: Paid once.
        annual_income: The fall in operating cost, as a mean over the samples.
        annual_cost: The annuity on the investment, and running costs.
        annual_profit: Income less cost.
        total_annual_cost: The operating cost afterwards, and the annual cost of all that is built.
        heat_cost: That for each MWh of heat; None in a study with a power demand.
        currency: Of all money.
        samples: How many seasons chose the sizes.
        seed: From which they were drawn.
        engine: `"fast"` or `"lp"`.
        future: With that block, `income_by_year` and `scenarios`, as the JSON has them.
        warnings: What is legal but doubtful; `str` of each gives its text.
    """

    @cached_property
    def _findings(self) -> Findings:
        return Findings(self, other_cases(self.study))

    @property
    def alternatives(self) -> "Mapping[str, Alternative | None]":
        """The best design under each restriction that applies, sized when first asked for.

        The names and the attributes are those of the JSON's `alternatives`. A design is None where
        none can keep the constraints. Asking never changes the result: pass `alternatives=True` to
        `solve`, so that one which beats a heuristic choice takes its place.
        """
        return dict(self._findings.size_alternatives().alternatives)

    @cached_property
    def tables(self) -> Tables:
        """The report's tables as DataFrames, by title. Each is made when it is asked for."""
        from ted_dsl.report import contents
        from ted_dsl.report.formats import frames

        return frames.frames_in(contents.solve_groups(self._findings))

    @cached_property
    def figures(self) -> Figures:
        """The report's figures as plotly objects, by title. Each is made when it is asked for."""
        from ted_dsl.report import contents
        from ted_dsl.report.formats import figures

        return figures.figures_in(contents.solve_groups(self._findings))

    def summary(self, lang: str = "en") -> str:
        """What `ted-dsl solve` prints, in English (`"en"`) or Chinese (`"zh"`)."""
        from ted_dsl.report.formats import terminal

        with speaking(lang):
            return terminal.as_text(terminal.summary(self))

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, as `--json` prints it.

        `alternatives` and `budget_curve` are None until `solve`, `alternatives` or `write` has
        sized them.
        """
        return result.Result.to_dict(self) | self._findings.to_dict()

    def _repr_html_(self) -> str:
        from ted_dsl.report.formats.cells import result_cell

        return result_cell(self)


def findings_of(found: result.Result) -> Findings:
    return found._findings if isinstance(found, Result) else Findings(found)


def with_best_choice(first: result.Result) -> Result:
    """A new result, of the best design among this one and its alternatives, which it knows."""
    best, others = best_choice(first)
    presented = recast(best, Result)
    findings_of(presented).other_designs = others
    return presented


def with_alternatives(first: Result) -> Result:
    """As `solve` returns it when they are asked for."""
    best = first if always_tries_alternatives(first) else with_best_choice(first)
    findings_of(best).size_alternatives()
    return best


def _tables_in(sections: "list[Section]") -> Tables:
    from ted_dsl.report.contents import groups_of
    from ted_dsl.report.formats.frames import frames_in

    return frames_in(groups_of(sections))


def _figures_in(sections: "list[Section]") -> Figures:
    from ted_dsl.report.contents import groups_of
    from ted_dsl.report.formats.figures import figures_in

    return figures_in(groups_of(sections))


@attrs.frozen(eq=False)
class Checked(check.Checked):
    """What `check` understood of a study that can be solved."""

    @property
    def tables(self) -> Tables:
        """DataFrames of the fleet against demand, and of the series, by title."""
        from ted_dsl.report.formats import frames
        from ted_dsl.report.sections import input_tables

        return frames.frames_of(input_tables.of_check(self))

    def _repr_html_(self) -> str:
        from ted_dsl.report.formats.cells import check_cell

        return check_cell(self)


def comparable(results: Mapping[Any, Result]) -> dict[str, Result]:
    """The cases by name; or an error if they cannot stand side by side."""
    if not results or not all(isinstance(each, result.Result) for each in results.values()):
        raise TedError("a comparison needs one or more results of solve, by name")
    if len({each.currency for each in results.values()}) > 1:
        raise TedError("these results are in different currencies, and cannot be compared")
    return {str(name): each for name, each in results.items()}


class Comparison(dict[str, Result]):
    """A dict of results by name. Make your own with `Comparison({"low": one, "high": other})`."""

    _valued: tuple[list[tuple[str, Result]], Regrets] = ([], {})

    def regret(self) -> Regrets:
        """Value each case's design in every case: by the first's name, and then by the second's.

        Each has the `design` with its figures there, and the `regret`. It is None where that case
        does not allow the design or cannot run it. From now on, `to_dict` has them.
        """
        if not self._is_valued:
            self._valued = list(self.items()), regrets(comparable(self))
        return self._valued[1]

    @property
    def _is_valued(self) -> bool:
        return bool(self) and self._valued[0] == list(self.items())

    @property
    def tables(self) -> Tables:
        """The report's tables as DataFrames, by title."""
        return _tables_in(self._sections())

    @property
    def figures(self) -> Figures:
        """The report's figures as plotly objects, by title."""
        return _figures_in(self._sections())

    def to_dict(self) -> dict[str, Any]:
        """The results as plain data, as `--json` prints them.

        Each has the `regret` of its design, which is None until that has been asked for.
        """
        valued = {
            name: {case: regret and regret.to_dict() for case, regret in in_cases.items()}
            for name, in_cases in (self.regret() if self._is_valued else {}).items()
        }
        return {name: x.to_dict() | {"regret": valued.get(str(name))} for name, x in self.items()}

    def _sections(self) -> "list[Section]":
        from ted_dsl.report.contents import across_sections

        return across_sections(comparable(self), regrets=self.regret)

    def _repr_html_(self) -> str:
        from ted_dsl.report.formats.cells import across_cell

        return across_cell(comparable(self))


@attrs.frozen(eq=False)
class Sweep:
    """A result for each value of a key.

    Attributes:
        key: The key that was swept.
        unit: That of the values.
        values: In the order swept.
        results: By the value as a spec writes it.
    """

    key: str
    unit: str
    values: tuple[float, ...]
    results: Mapping[str, Result]

    @property
    def tables(self) -> Tables:
        """The report's tables as DataFrames, by title."""
        return _tables_in(self._sections())

    @property
    def figures(self) -> Figures:
        """The report's figures as plotly objects, by title."""
        return _figures_in(self._sections())

    def to_dict(self) -> dict[str, Any]:
        """The sweep as plain data, as `--json` prints it."""
        results = [each.to_dict() for each in self.results.values()]
        return {"key": self.key, "unit": self.unit, "values": list(self.values), "results": results}

    def _sections(self) -> "list[Section]":
        from ted_dsl.report.contents import across_sections

        axis = f"{self.key} ({self.unit})" if self.unit else self.key
        return across_sections(self.results, axis, self.values)

    def _repr_html_(self) -> str:
        from ted_dsl.report.formats.cells import across_cell

        return across_cell(self.results)


def write(
    found: Result | Comparison | Sweep, folder: str | PathLike[str], *, lang: str = "en"
) -> None:
    """Write the report, workbook and JSON, as `--out` does; for one result, the schedule too.

    Args:
        found: From `solve`, `compare` or `sweep`.
        folder: It is made if need be. Earlier files in it are replaced.
        lang: That of the report and the workbook: `"en"` or `"zh"`. The JSON stays English.
    """
    from ted_dsl.report.formats.files import write_across, write_solve

    with speaking(lang):
        if isinstance(found, result.Result):
            write_solve(findings_of(found), found.to_dict, Path(folder))
        elif isinstance(found, Sweep):
            write_across(found.results, found._sections(), found.to_dict(), Path(folder))
        elif isinstance(found, Mapping):
            cases = found if isinstance(found, Comparison) else Comparison(found)
            cases.regret()
            data = {str(name): case for name, case in cases.to_dict().items()}
            write_across(comparable(cases), cases._sections(), data, Path(folder))
        else:
            kind = type(found).__name__
            raise TedError(
                f"write takes what solve, compare or sweep returns, and this is a {kind}"
            )
