"""Putting records on the season's steps, by time."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ted_dsl.errors import TedError
from ted_dsl.series.request import Reading, ReadRequest
from ted_dsl.series.tables import clock
from ted_dsl.series.tables.cells.numbers import is_missing
from ted_dsl.series.tables.cells.zones import DAY, HOUR
from ted_dsl.series.tables.cures import CurableError
from ted_dsl.series.tables.grid import Rows, listed, refuse
from ted_dsl.series.tables.matching import hints
from ted_dsl.series.tables.matching.markers import why_missing, without_markers
from ted_dsl.series.tables.matching.other_clocks import clock_cures
from ted_dsl.series.tables.matching.placing import Skipped, own_zone, place_all
from ted_dsl.series.tables.matching.spikes import lone_spikes
from ted_dsl.series.tables.matching.window import Window
from ted_dsl.series.tables.records import Records
from ted_dsl.study.parameter import Floats
from ted_dsl.study.season import Season


class Record(NamedTuple):
    """One value, as its source has it."""

    source: Records
    at: int

    @property
    def line(self) -> int:
        return int(self.source.lines[self.at])

    @property
    def cell(self) -> str:
        return str(self.source.cells[self.at])

    @property
    def time(self) -> str:
        return str(self.source.written_times[self.at])

    @property
    def discarded(self) -> float | None:
        """Its number, if that counts as missing."""
        numbers = self.source.discarded
        return None if numbers is None or np.isnan(numbers[self.at]) else float(numbers[self.at])

    def refuse(self, message: str, hint: str) -> TedError:
        return refuse(message, self.source.path, self.line, hint)


class Matcher(ABC):
    """One column of values from one or more sources, for one season."""

    noun: str  # what messages call the source

    def __init__(self, sources: list[Records], request: ReadRequest, season: Season) -> None:
        sources = without_markers(sources, request)
        self.sources, self.window = sources, Window(request, season, self.noun)
        self.parts = place_all(sources, self.window)
        for source, part in zip(sources, self.parts, strict=True):
            if part.skipped:
                raise self._never_was(Record(source, part.skipped.row), part.skipped)
        # These hold the rows of all the sources, one after another.
        self.starts = np.concatenate([part.starts for part in self.parts])
        self.values = np.concatenate(
            [each.values[part.rows] for each, part in zip(sources, self.parts, strict=True)]
        )
        self._firsts = np.cumsum([0, *(len(part.rows) for part in self.parts)])
        self.main = max(
            self.parts,
            key=lambda part: (
                (part.starts + part.usual > self.window.begin) & (part.starts < self.window.end)
            ).sum(),
        )
        self.usual = self.main.usual
        if not np.isfinite(self.starts).any():
            raise refuse(f"the {self.noun} has no rows for the season", sources[0].path)
        self.first, self.last = np.nanmin(self.starts), np.nanmax(self.starts)
        self.span = self.main.kind or self.window.between(self.first, self.last)

    def record(self, row: int) -> Record:
        part = int(np.searchsorted(self._firsts, row, "right")) - 1
        return Record(self.sources[part], int(self.parts[part].rows[row - self._firsts[part]]))

    def reading(self, hashes: tuple[str, ...]) -> Reading:
        window, source = self.window, self.sources[0]
        values = self._on_steps()
        if not self.main.kind and self.usual <= DAY:
            window.check_start(source.path, self.first, self.last + self.usual)
        warnings, zone = tuple(window.warnings.values()), own_zone(self.main, window)
        return Reading(values, source.title, self.span, hashes, warnings, zone, source.unit)

    def _on_steps(self) -> Floats:
        """The mean over each step, with each row's value held for as long as the row lasts."""
        window, rows = self.window, self._in_order()
        starts, values = self.starts[rows], self.values[rows]
        own_lengths = np.concatenate([part.lengths for part in self.parts])[rows]
        ends = starts + clock.row_lengths(starts, self.usual, own_lengths)
        if window.request.amount_per_row:
            values = values * HOUR / (ends - starts)
        inside, good = (ends > window.begin) & (starts < window.end), np.isfinite(values)
        reasons = []
        for row in rows[inside & ~good]:
            record = self.record(row)
            if record.discarded is not None:
                reasons.append(why_missing(record.discarded, window.request))
            elif not is_missing(record.cell):
                raise self._bad_cell(row, "")
        self._warn_of_spikes(rows[good & inside])
        starts, values = self._bridge(starts[good], ends[good], values[good], rows[good], reasons)
        edges = window.begin + window.step * np.arange(window.season.steps + 1.0)
        cuts = np.union1d(edges, starts[(starts > window.begin) & (starts < window.end)])
        held = values[np.searchsorted(starts, cuts[:-1], "right") - 1]
        step = np.searchsorted(edges, cuts[:-1], "right") - 1
        return np.bincount(step, held * (np.diff(cuts) / window.step)).astype(float)

    @abstractmethod
    def _bad_cell(self, row: int, hint: str) -> TedError:
        """The error for a row in the season that holds no number."""

    def _hole_hint(self, hint: str, opens: float, closes: float, neighbours: Rows) -> str:
        return hint

    def _in_order(self) -> Rows:
        """The rows by time, each time once."""
        rows = np.flatnonzero(np.isfinite(self.starts))
        rows = rows[np.lexsort((np.isnan(self.values[rows]), self.starts[rows]))]
        values, times = self.values[rows], self.starts[rows]
        repeat = np.diff(times, prepend=-np.inf) == 0
        inside = repeat & (times + self.usual > self.window.begin) & (times < self.window.end)
        clash = inside & (values != np.roll(values, 1)) & np.isfinite(values)
        # Where one area has no value, another's must not stand in for it.
        if (differs := clash | inside & (np.isnan(values) != np.roll(np.isnan(values), 1))).any():
            second = self.record(rows[differs.argmax()])
            if asked := second.source.tell_apart(second.at):
                raise asked
        if clash.any():
            raise self._clash(rows[clash.argmax() - 1], rows[clash.argmax()], times[clash])
        return rows[~repeat]

    def _clash(self, first: int, second: int, times: Floats) -> TedError:
        one, other = self.record(first), self.record(second)
        rows = f"rows {one.line} and {other.line}"
        hint = "delete the wrong one"
        if one.source is not other.source:
            rows = f"row {one.line} of {one.source.path.name} and row {other.line} here"
            hint = "read only files of one series, or delete the wrong rows"
        elif np.ptp(times) >= HOUR and len(times) > 3:
            hint = (
                f"so do {len(times) - 1:,} more; give each row its whole time, and keep one series"
            )
        message = f'{rows} are both for "{one.time}", and disagree: {one.cell} and {other.cell}'
        return self._with_clock_cures(other.refuse(message, hint), times[0])

    def _never_was(self, record: Record, skipped: Skipped) -> TedError:
        message = f'the clocks of {skipped.zone} skip "{record.time}", yet it has a value'
        cures = clock_cures(self.sources, self.window, skipped.instant, skipped.zone)
        hint = f"check which clock the {self.noun} keeps, and give its timezone"
        return CurableError(record.refuse(message, "" if cures else hint), cures)

    def _with_clock_cures(self, fault: TedError, instant: float) -> TedError:
        if self.main.kind or self.main.offset or self.usual > HOUR:
            return fault
        zone = self.main.zone or self.window.zone
        return CurableError(fault, clock_cures(self.sources, self.window, instant, zone))

    def _bridge(
        self, starts: Floats, ends: Floats, values: Floats, rows: Rows, reasons: list[str]
    ) -> tuple[Floats, Floats]:
        """Fill the holes that `gaps` allows by a straight line, and refuse the others.

        `reasons` say why numbers in the season count as missing.
        """
        window = self.window
        opens, closes = np.append(-np.inf, ends), np.append(starts, np.inf)
        holes = np.flatnonzero((closes > opens) & (closes > window.begin) & (opens < window.end))
        if not len(holes):
            return starts, values
        lengths = (closes - opens)[holes]
        is_refused = lengths / HOUR > window.request.gaps + 1e-9
        if is_refused.any():
            # A hole that is too long to bridge comes first, so that gaps is offered only as a cure.
            is_long = is_refused & (lengths > hints.LONGEST_BRIDGE)
            hole = holes[(is_long if is_long.any() else is_refused).argmax()]
            neighbours = rows[max(hole - 1, 0) : hole + 1]
            raise self._hole(opens[hole], closes[hole], neighbours, lengths.max())
        after = self.record(rows[holes[0]])
        message = f'bridged {lengths.sum() / HOUR:g} h of "{after.source.title}" by a straight line'
        if reasons:
            message += f", where {listed(dict.fromkeys(reasons), 2)}"
        first = window.between(opens[holes[0]], closes[holes[0]])
        window.warn(
            after.source.path, after.line, message, f"holes: {len(holes)}, the first from {first}"
        )
        added = [
            np.arange(opens[hole], min(closes[hole], window.end), self.usual) for hole in holes
        ]
        filled = np.union1d(starts, np.concatenate(added))
        return filled, np.interp(filled, starts, values)

    def _hole(self, opens: float, closes: float, neighbours: Rows, longest: float) -> TedError:
        """`longest` is what `gaps` must be for the other holes too."""
        window, starts = self.window, self.starts
        first, last = max(opens, window.begin), min(closes, window.end)
        hint = "fill it in, or shorten the season"
        if longest <= hints.LONGEST_BRIDGE:
            hint = f"fill it in, or bridge it by a straight line: {hints.gaps(longest, window)}"
        if (empty := np.flatnonzero((starts >= first) & (starts < last))).size:
            return self._no_value(int(empty[starts[empty].argmin()]), hint)
        message = f"there are no rows from {window.between(first, last)}"
        path, line = self.sources[0].path, 0
        if np.isfinite(closes - opens):
            after = self.record(neighbours[-1])
            path, line = after.source.path, after.line
        elif not self.main.kind:
            covers = "files cover" if len(self.sources) > 1 else f"{self.noun} covers"
            season = window.between(window.begin, window.end)
            message = f"the {covers} {self.span}, but the season needs {season}"
            hint = hints.other_span(self.first, self.last + self.usual, window)
        fault = refuse(message, path, line, self._hole_hint(hint, opens, closes, neighbours))
        return self._with_clock_cures(fault, opens) if closes - opens == HOUR else fault

    def _no_value(self, row: int, hint: str) -> TedError:
        record, request = self.record(row), self.window.request
        if (number := record.discarded) is None:
            return self._bad_cell(row, hint)
        when = f"at {record.time}" if record.time else f"in row {record.line}"
        message = f'"{record.source.title}" has no value {when}: {why_missing(number, request)}'
        if not request.possible[0] <= number <= request.possible[1]:
            hint = f"check the unit; if that is right, {hint}"
        elif request.missing is None and self.noun == "file":
            hint += "\nif the number is real, add missing = []"
        return record.refuse(message, hint)

    def _warn_of_spikes(self, rows: Rows) -> None:
        values = self.values[rows]
        if len(spikes := lone_spikes(values)):
            before, spike, after = (f"{value:,.6g}" for value in values[spikes[0] - 1 :][:3])
            worst = self.record(rows[spikes[0]])
            when = f" at {worst.time}" if worst.time else ""
            message = f'"{worst.source.title}" has a lone spike of {spike}{when}'
            more = f", and {len(spikes) - 1} more" if len(spikes) > 1 else ""
            hint = "it is used as it is; correct it, or cap it with min or max"
            self.window.warn(
                worst.source.path, worst.line, f"{message} between {before} and {after}{more}", hint
            )
