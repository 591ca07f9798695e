"""The search over states: a forward dynamic program that keeps a few labels in each step.

A label is one history: the plants that run, the step at which each may next change, and the convex
cost of reaching each level of the tank. A label is dropped where, at each of a few levels, another
with the same plants costs no more and is free to change no later, or where its outlook is far worse
than the best. So this is a beam search, and a heuristic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ted_dsl.dispatch.compiled import index, inlined, kernel
from ted_dsl.dispatch.fast.outlook import LEVEL_TOLERANCE, Options, Probes
from ted_dsl.dispatch.fast.step_costs import Pieces, Tank
from ted_dsl.dispatch.fast.units import Indices
from ted_dsl.study.parameter import Floats

_MOST_PIECES = 24  # of a label's cost; more are joined, which overstates it a little
_COST, _FLOOR, _REACH = range(3)  # at the lowest level within reach; that level; the highest
_DECISIVE = 10.0  # times the value of heat
_MOST_NARROWINGS = 40
_ROOM = 4  # times the width of the beam


class Stopping(NamedTuple):
    """The plants that stop. A set of them is a number, with a bit for each.

    The tables give sums over a set, by each of its bytes and that byte's value. The outlook
    misjudges a plant with a long minimum time, so labels may be ranked only within groups that
    agree on it.
    """

    min_up: Indices
    min_down: Indices
    initially_on: int
    start_costs: Floats
    waits_after_start: Indices  # the steps that follow in which they are locked
    waits_after_stop: Indices
    kept_apart: Indices  # the plants whose being on or off splits the labels into groups
    lock_grain: Indices  # by plant: its locks end only at multiples of so many steps


class Beam(NamedTuple):
    width: int  # the usual number of labels; where there are more, the margin shrinks
    margin: float  # by which a label's outlook may be worse than that of one no longer locked
    alike: float  # slopes that differ by less than this are joined


class Labels(NamedTuple):
    """One step's, with a row each."""

    ends: Floats
    slopes: Floats
    lengths: Floats
    pieces: Indices
    running: Indices
    free_from: Indices  # by plant: the step in which it may next change


@kernel
def _new_labels(room: int, plants: int) -> Labels:
    slopes, lengths = np.empty((room, _MOST_PIECES)), np.empty((room, _MOST_PIECES))
    counts, running = np.zeros(room, np.int64), np.zeros(room, np.int64)
    free_from = np.zeros((room, plants), np.int64)
    return Labels(np.zeros((room, 3)), slopes, lengths, counts, running, free_from)


@kernel
def _forbidden_changes(options: Options, stopping: Stopping) -> Indices:
    """By step: the plants that must not stop, as they will be needed too soon; and not start."""
    steps, plants = len(options.first) - 1, len(stopping.min_up)
    forbidden, next_time = np.zeros((steps, 2), np.int64), np.full((plants, 2), 2 * steps)
    for step in range(steps - 1, -1, -1):
        always, ever = -1, 0
        for option in range(options.first[step], options.first[step + 1]):
            always, ever = always & options.running[option], ever | options.running[option]
        for plant in range(plants):
            if always >> plant & 1:
                next_time[plant, 0] = step
            if not ever >> plant & 1:
                next_time[plant, 1] = step
            forbidden[step, 0] |= (next_time[plant, 0] < step + stopping.min_down[plant]) << plant
            forbidden[step, 1] |= (next_time[plant, 1] < step + stopping.min_up[plant]) << plant
    return forbidden


@inlined
def _change(stopping: Stopping, before: int, after: int) -> tuple[float, int]:
    """The cost of the starts, and the later steps for which the change locks plants."""
    starts, stops, cost, wait = after & ~before, before & ~after, 0.0, 0
    for byte in range(len(stopping.start_costs)):
        started, stopped = index(starts >> 8 * byte & 255), index(stops >> 8 * byte & 255)
        cost += stopping.start_costs[byte, started]
        wait += stopping.waits_after_start[byte, started] + stopping.waits_after_stop[byte, stopped]
    return cost, wait


@inlined
def _group(stopping: Stopping, running: int) -> int:
    group = 0
    for plant in stopping.kept_apart:
        group = 2 * group + (running >> plant & 1)
    return index(group)


@inlined
def _probe(labels: Labels, label: int, probes: Probes, values: Floats) -> None:
    """A label's cost at each level: at the nearest that it can reach, plus what it misses."""
    cost, level, piece = labels.ends[label, _COST], labels.ends[label, _FLOOR], index(0)
    count = index(labels.pieces[label])
    for probe in range(len(probes.levels)):
        wanted = probes.levels[probe]
        while piece < count and level + labels.lengths[label, piece] < wanted:
            cost += labels.slopes[label, piece] * labels.lengths[label, piece]
            level, piece = level + labels.lengths[label, piece], piece + index(1)
        rate = (
            labels.slopes[label, piece] if piece < count and wanted > level else probes.heat_value
        )
        values[label, probe] = cost + rate * abs(wanted - level)
    # A little more heat, or room for it, may be what lets a plant stop: it is worth far more then.
    full, dear = len(probes.levels) - 1, _DECISIVE * probes.heat_value
    values[label, full + 1] = values[label, full] - dear * labels.ends[label, _REACH]
    values[label, full + 2] = values[label, 0] + dear * labels.ends[label, _FLOOR]


@inlined
def _locks(labels: Labels, label: int, step: int) -> tuple[int, int]:
    """The plants that may not change in this step, and the later steps for which they may not."""
    locked = later = 0
    for plant in range(labels.free_from.shape[1]):
        wait = labels.free_from[label, plant] - step
        locked, later = locked | (wait > 0) << plant, later + max(wait - 1, 0)
    return locked, later


@inlined
def _inherit_locks(
    old: Labels, label: int, new: Labels, row: int, stopping: Stopping, step: int
) -> None:
    running = new.running[row]
    changed = old.running[label] ^ running
    for plant in range(len(stopping.min_up)):
        free_from = max(old.free_from[label, plant], step + 1)
        if changed >> plant & 1:
            free_from = step + (
                stopping.min_up[plant] if running >> plant & 1 else stopping.min_down[plant]
            )
            free_from += -free_from % stopping.lock_grain[plant]
        new.free_from[row, plant] = free_from


@inlined
def _is_as_free(labels: Labels, one: int, other: int) -> bool:
    is_as_free = True
    for plant in range(labels.free_from.shape[1]):
        is_as_free &= labels.free_from[one, plant] <= labels.free_from[other, plant]
    return is_as_free


@inlined
def _extend(
    source: tuple[Labels, int],
    target: tuple[Labels, int],
    step: tuple[Pieces, Options, int],
    tank: Tank,
    limits: tuple[float, float],
    alike: float,
) -> None:
    """Merge an option's pieces into a label's. The target's cost so far is that of its starts."""
    (old, label), (new, row), (pieces, options, option), (low, high) = source, target, step, limits
    piece, end, one = index(options.begin[option]), index(options.end[option]), index(1)
    cost = new.ends[row, _COST] + old.ends[label, _COST] + options.cost[option]
    level = tank.keep * old.ends[label, _FLOOR] + tank.step * pieces.start[piece]
    floor, dearer = min(max(level, low), high), 1 / tank.keep
    held, held_count, count = index(0), index(old.pieces[label]), index(0)
    while level < high and (piece < end or held < held_count):
        slope = old.slopes[label, held] * dearer if held < held_count else np.inf
        if piece == end or slope < pieces.slope[piece]:
            length, held = old.lengths[label, held] * tank.keep, held + one
        else:
            stop = pieces.start[piece + one] if piece + one < end else options.most[option]
            slope, length = pieces.slope[piece], (stop - pieces.start[piece]) * tank.step
            piece += one
        if level < low:
            used = min(length, low - level)
            cost, level, length = cost + slope * used, level + used, length - used
        length = min(length, high - level)
        if length <= 0:
            continue
        level, last = level + length, count - one
        if count and (count == _MOST_PIECES or slope - new.slopes[row, last] < alike):
            new.lengths[row, last] += length
            new.slopes[row, last] += (
                length / new.lengths[row, last] * (slope - new.slopes[row, last])
            )
        else:
            new.slopes[row, count], new.lengths[row, count], count = slope, length, count + one
    new.ends[row, _COST], new.ends[row, _FLOOR] = cost, floor
    new.ends[row, _REACH], new.pieces[row] = max(level, floor), count


@inlined
def _limits(tank: Tank, steps_left: int) -> tuple[float, float]:
    """The levels from which the tank could still get to its end."""
    moved = tank.storage_power * tank.step * steps_left
    if moved >= tank.storage_energy:
        return 0.0, tank.storage_energy
    highest = (tank.most_end + moved) / max(tank.keep**steps_left, 1e-300)
    return max(tank.least_end - moved, 0.0), min(highest, tank.storage_energy)


class Moves(NamedTuple):
    """The ways to continue a step's labels, by option and then by rising wait and outlook."""

    label: Indices
    option: Indices
    wait: Indices  # the later steps for which plants will be locked, all added up
    start_cost: Floats
    outlook: Floats  # at the best level
    leading: Floats  # by group and wait: the best outlook of a move that waits no longer


class Scores(NamedTuple):
    """By label, in one step."""

    values: Floats  # its cost at each probe, and then where it is decisive how full it can be
    rank: Floats  # its best outlook, if it could take any option for nothing
    locked: Indices  # the plants that it may not change
    wait: Indices
    best_outlook: Floats  # of any option, by level
    kept_values: Floats  # as `values`, of the labels that continue them


@inlined
def _score(
    old: Labels,
    alive: int,
    step: int,
    ahead: tuple[Options, Floats, Indices],
    probes: Probes,
    scores: Scores,
) -> None:
    (options, outlook, forbidden), levels = ahead, len(probes.levels)
    for level in range(levels):
        scores.best_outlook[level] = np.inf
        for option in range(options.first[step], options.first[step + 1]):
            scores.best_outlook[level] = min(
                scores.best_outlook[level], outlook[index(option), level]
            )
    for label in range(alive):
        _probe(old, label, probes, scores.values)
        on = old.running[label]
        locked, scores.wait[label] = _locks(old, label, step)
        scores.locked[label] = locked | (on & forbidden[step, 0]) | (~on & forbidden[step, 1])
        rank = np.inf
        for level in range(levels):
            rank = min(rank, scores.values[label, level] + scores.best_outlook[level])
        scores.rank[label] = rank


@inlined
def _insert(moves: Moves, first: int, end: int, move: tuple[int, int, int, float, float]) -> None:
    (label, option, wait, start_cost, outlook), place = move, index(end)
    while place > first:
        before = place - index(1)
        if moves.wait[before] < wait or (
            moves.wait[before] == wait and moves.outlook[before] <= outlook
        ):
            break
        moves.label[place], moves.wait[place] = moves.label[before], moves.wait[before]
        moves.start_cost[place] = moves.start_cost[before]
        moves.outlook[place] = moves.outlook[before]
        place = before
    moves.label[place], moves.option[end], moves.wait[place] = label, option, wait
    moves.start_cost[place], moves.outlook[place] = start_cost, outlook


@inlined
def _list_moves(
    labels: tuple[Labels, int, Scores],
    step: tuple[Pieces, Options, Floats, int],
    tank: Tank,
    stopping: Stopping,
    margin: float,
    moves: Moves,
) -> int:
    """List the allowed moves that are not clearly beyond the margin, and return their number."""
    (old, alive, scores), (pieces, options, outlook, now) = labels, step
    low, high = _limits(tank, len(options.first) - 2 - now)
    leading, levels, count, longest = moves.leading, outlook.shape[1], 0, 0
    for group in range(len(leading)):
        for wait in range(leading.shape[1]):
            leading[group, wait] = np.inf
    for signed_option in range(options.first[now], options.first[now + 1]):
        option, first_move = index(signed_option), count
        running, behind = options.running[option], np.inf
        own = _group(stopping, running)
        for level in range(levels):
            behind = min(behind, outlook[option, level] - scores.best_outlook[level])
        least = pieces.start[index(options.begin[option])]
        lowest = (low - LEVEL_TOLERANCE - tank.step * options.most[option]) / tank.keep
        highest = (high + LEVEL_TOLERANCE - tank.step * least) / tank.keep
        for label in range(alive):
            if (old.running[label] ^ running) & scores.locked[label]:
                continue
            start_cost, wait = _change(stopping, old.running[label], running)
            wait += scores.wait[label]
            limit = min(leading[own, 0], leading[own, index(wait)]) + margin - start_cost
            if scores.rank[label] + behind > limit:
                continue
            if old.ends[label, _REACH] < lowest or old.ends[label, _FLOOR] > highest:
                continue
            best = np.inf
            for level in range(levels):
                best = min(best, scores.values[label, level] + outlook[option, level])
            if best <= limit:
                best += start_cost
                leading[own, index(wait)] = min(leading[own, index(wait)], best)
                longest = max(longest, wait)
                _insert(moves, first_move, count, (label, signed_option, wait, start_cost, best))
                count += 1
    for group in range(len(leading)):
        for wait in range(longest):
            leading[group, wait + 1] = min(leading[group, wait + 1], leading[group, wait])
    return count


@inlined
def _choose_moves(
    labels: tuple[Labels, Labels, Scores],
    step: tuple[Options, Floats, int],
    stopping: Stopping,
    margin: float,
    moves: tuple[Moves, int],
    chosen: Indices,
) -> int:
    """Choose the moves within the margin that no other beats, until `chosen` is full."""
    (old, new, scores), (options, outlook, now), (listed, count) = labels, step, moves
    kept, levels, created, first_created = scores.kept_values, outlook.shape[1], 0, 0
    for move in range(count):
        label, option, row = index(listed.label[move]), index(listed.option[move]), index(created)
        if not move or option != index(listed.option[move - 1]):
            first_created = created
        group = _group(stopping, options.running[option])
        limit = listed.leading[group, index(listed.wait[move])] + margin
        if listed.outlook[move] > limit:
            continue
        if created == len(chosen):
            break
        new.running[row] = options.running[option]
        _inherit_locks(old, label, new, row, stopping, now)
        useful = 0  # a bit for each of its values at which nothing has beaten it
        for level in range(levels + 2):
            kept[row, level] = scores.values[label, level] + listed.start_cost[move]
            if level < levels:
                useful |= (
                    kept[row, level] + outlook[option, level] <= limit + 1e-9 * abs(limit)
                ) << level
            else:
                useful |= (levels > 1) << level
        for rival in range(first_created, created):
            if useful and _is_as_free(new, index(rival), row):
                for level in range(levels + 2):
                    useful &= ~((kept[index(rival), level] <= kept[row, level]) << level)
        if useful:
            chosen[created], created = move, created + 1
    return created


@kernel
def search(
    pieces: Pieces,
    options: Options,
    outlook: Floats,
    tank: Tank,
    stopping: Stopping,
    probes: Probes,
    beam: Beam,
) -> tuple[float, Indices]:
    """The cost of the best history found, and its candidate in each step; infinite if none."""
    steps, plants, levels = len(options.first) - 1, len(stopping.min_up), len(probes.levels)
    ahead, margin = (options, outlook, _forbidden_changes(options, stopping)), beam.margin
    room, widest = _ROOM * beam.width, np.diff(options.first).max()
    old, new, alive = _new_labels(room, plants), _new_labels(room, plants), 1
    old.ends[0, _FLOOR] = old.ends[0, _REACH] = tank.start_level
    old.running[0] = stopping.initially_on
    values, whole = np.empty((2, room, levels + 2)), np.empty((3, room), np.int64)
    scores = Scores(values[0], np.empty(room), whole[0], whole[1], np.empty(levels), values[1])
    chosen = whole[2]
    whole, real = np.empty((3, room * widest), np.int64), np.empty((2, room * widest))
    longest_wait = (np.maximum(stopping.min_up, stopping.min_down) + stopping.lock_grain - 1).sum()
    leading = np.empty((2 ** len(stopping.kept_apart), longest_wait + 1))
    moves = Moves(whole[0], whole[1], whole[2], real[0], real[1], leading)
    history, first = np.empty((beam.width * steps, 2), np.int32), np.zeros(steps + 1, np.int64)
    for step in range(steps):
        if first[step] + room > len(history):
            history = np.concatenate((history, np.empty((len(history) + room, 2), np.int32)))
        _score(old, alive, step, ahead, probes, scores)
        count = _list_moves(
            (old, alive, scores), (pieces, options, outlook, step), tank, stopping, margin, moves
        )
        for _ in range(_MOST_NARROWINGS):
            created = _choose_moves(
                (old, new, scores),
                (options, outlook, step),
                stopping,
                margin,
                (moves, count),
                chosen,
            )
            if created < room:
                break
            margin /= 2
        if not created:
            return np.inf, np.zeros(0, np.int64)
        limits = _limits(tank, steps - 1 - step)
        for row in range(created):
            move = index(chosen[row])
            label, option = index(moves.label[move]), index(moves.option[move])
            new.ends[row, _COST] = moves.start_cost[move]
            _extend(
                (old, label), (new, index(row)), (pieces, options, option), tank, limits, beam.alike
            )
            history[first[step] + row, 0] = label
            history[first[step] + row, 1] = options.candidate[option]
        margin = margin * 0.9 if created > beam.width else min(margin * 1.25, beam.margin)
        first[step + 1] = first[step] + created
        old, new, alive = new, old, created
    return _trace_back(old, alive, history, first)


@kernel
def _trace_back(
    last: Labels, alive: int, history: NDArray[np.int32], first: Indices
) -> tuple[float, Indices]:
    costs = last.ends[:alive, _COST].copy()
    for label in range(alive):
        for piece in range(last.pieces[label]):
            costs[label] += min(last.slopes[label, piece], 0.0) * last.lengths[label, piece]
    label, chosen = int(costs.argmin()), np.empty(len(first) - 1, np.int64)
    for step in range(len(chosen) - 1, -1, -1):
        chosen[step] = history[first[step] + label, 1]
        label = history[first[step] + label, 0]
    return costs.min(), chosen
