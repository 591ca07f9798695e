"""Tables of what a result rests on: the spec's lines with their comments, and the run."""

from collections.abc import Iterator, Mapping
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from ted_dsl.language.syntax.source import Source
from ted_dsl.report.table import Cell, Exact, Row, Table
from ted_dsl.report.text.translation import _, language
from ted_dsl.results.result import Result
from ted_dsl.study.constraints import Constraint
from ted_dsl.study.provenance import LET, Assumption
from ted_dsl.study.study import Study

_MOST_WRITTEN = 200  # characters; a longer expression is a list of data


def value_of(assumption: Assumption) -> Cell:
    if series := assumption.series:
        least, most, mean = (f"{x:.6g}" for x in (series.minimum, series.maximum, series.mean))
        return _("series, {least} to {most}, mean {mean}", least=least, most=most, mean=mean)
    return assumption.value if isinstance(assumption.value, str) else Exact(assumption.value)


def _stated_rows(study: Study) -> Iterator[Row]:
    stated = sorted((a for a in study.assumptions if a.written), key=lambda a: a.block == LET)
    for block, group in groupby(stated, key=lambda each: each.block):
        keys = list(group)
        if keys[0].block_comment not in ("", *(each.comment for each in keys)):
            yield block, "", "", "", "", keys[0].block_comment
        for each in keys:
            written = each.written
            if len(written) > _MOST_WRITTEN:
                written = written[:_MOST_WRITTEN] + "…"
            yield block, each.key, written, value_of(each), each.unit, each.comment


def _comment_beside(rule: Constraint) -> str:
    return Source("", rule.place.text, Path()).comment(0, 0) if rule.place else ""


def constraints(study: Study) -> Table:
    limits = (*study.size_constraints, *study.step_constraints, study.curtailment_target)
    rows = [(rule.name, rule.text, _comment_beside(rule)) for rule in limits if rule]
    return Table(_("Constraints"), (_("Name"), _("Rule"), _("Comment")), rows)


def _provenance(result: Result) -> Table:
    study = result.study
    rows: list[Row] = [
        (_("ted-dsl version"), version("ted-dsl")),
        (_("Samples and seed used"), f"{result.samples}, {result.seed}"),
        (_("Optimizer used"), result.search.optimizer if result.search else _("none")),
        *((_("Override of {key}", key=key), value) for key, value in study.overrides.items()),
        *((_("SHA-256 of {path}", path=path), code) for path, code in study.input_hashes.items()),
    ]
    return Table(_("Provenance"), (_("What"), _("Value")), rows)


def assumptions(result: Result) -> list[Table]:
    study = result.study
    header = _("Block"), _("Key"), _("As written"), _("Value"), _("Unit"), _("Comment")
    note = _(
        "What the spec states, with the comment beside each line. Value is what the model got."
    )
    unstated = (each for each in study.assumptions if not (each.written or each.is_unset))
    defaults = [(each.block, each.key, value_of(each), each.unit) for each in unstated]
    return [
        Table(_("Assumptions"), header, list(_stated_rows(study)), note, grouped=True),
        constraints(study),
        Table(_("Defaults"), header[:2] + header[3:5], defaults, grouped=True, folded=True),
        _provenance(result),
    ]


def assumptions_across(results: Mapping[str, Result]) -> list[Table]:
    """Each row once, with the cases that it holds for."""
    merged = []
    for versions in zip(*map(assumptions, results.values()), strict=True):
        cases: dict[tuple[Cell, ...], list[str]] = {}
        for name, table in zip(results, versions, strict=True):
            for row in table.rows:
                cases.setdefault(tuple(row), []).append(name)
        rows = [
            (*row, _("all") if len(names) == len(results) else language().comma.join(names))
            for row, names in cases.items()
        ]
        blocks = list(dict.fromkeys(row[0] for row in rows))
        rows.sort(key=lambda row: blocks.index(row[0]))
        header = *versions[0].header, _("Holds for")
        merged.append(versions[0]._replace(header=header, rows=rows))
    return merged


def warnings(results: Mapping[str, Result]) -> Table:
    rows = [(name, w.one_line()) for name, result in results.items() for w in result.warnings]
    return Table(_("Warnings"), (_("Case"), _("Warning")), rows)
