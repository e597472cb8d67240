"""A duty that has been chosen: what it is paid, the rides that it can do without, and its pieces of work."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turnback.model.crew_rules import CrewRules
from turnback.schedule.crew.legs import Leg, LegGraph
from turnback.schedule.crew.steps import Steps, is_drive, leg_of
from turnback.timetable.crew_duty import Duty, Piece


def paid_s(graph: LegGraph, steps: Steps) -> int:
    """Return a duty's time from sign-on to sign-off."""
    return int(graph.end_s[leg_of(steps[-1])] - graph.start_s[leg_of(steps[0])]) + 2 * graph.sign_s


def without_idle_rides(graph: LegGraph, steps: Steps) -> Steps:
    """Drop the rides that only bring a driver back to where they were, and any at the ends that are not needed."""
    for first in range(len(steps)):
        for last in range(first, len(steps)):
            if is_drive(steps[last]):
                break
            at_an_end = first == 0 or last == len(steps) - 1
            shorter = steps[:first] + steps[last + 1 :]
            comes_back = graph.origin[leg_of(steps[first])] == graph.destination[leg_of(steps[last])]
            if (comes_back or (at_an_end and graph.anywhere)) and shorter and _fits(graph, shorter):
                return without_idle_rides(graph, shorter)
    return steps


def _fits(graph: LegGraph, steps: Steps) -> bool:
    """Return whether a duty keeps the limits that losing a ride can break: it may join two drives, or lose a break."""
    numbers = np.array(steps)
    legs = leg_of(numbers)
    drives = is_drive(numbers)
    starts_s = graph.start_s[legs]
    ends_s = graph.end_s[legs]
    gaps_s = starts_s[1:] - ends_s[:-1]
    is_break = gaps_s >= graph.break_s

    spell_starts_s = np.append(starts_s[0] - graph.sign_s, starts_s[1:][is_break])
    spell_ends_s = np.append(ends_s[:-1][is_break], ends_s[-1] + graph.sign_s)
    # A stand between two drives of one train counts as driving.
    is_stand = (graph.following[legs[:-1]] == legs[1:]) & ~is_break & drives[:-1] & drives[1:]
    driving_s = (ends_s - starts_s)[drives].sum() + gaps_s[is_stand].sum()
    return bool((spell_ends_s - spell_starts_s).max() <= graph.spell_s and driving_s <= graph.driving_s)


def named_duties(legs: Sequence[Leg], chosen: Sequence[Steps], rules: CrewRules) -> tuple[Duty, ...]:
    """Return the duties in order of time, each with its name, its times and its breaks."""
    duties = []
    width = max(len(str(len(chosen))), 2)
    for number, steps in enumerate(sorted(chosen), start=1):
        pieces = _pieces(legs, steps, rules)
        sign_on_s = pieces[0].start_s - rules.sign_on_s
        sign_off_s = pieces[-1].end_s + rules.sign_on_s
        gaps = [(one.end_s, other.start_s) for one, other in itertools.pairwise(pieces)]
        breaks = tuple((from_s, until_s) for from_s, until_s in gaps if until_s - from_s >= rules.min_break_s)
        duties.append(Duty(f"D{number:0{width}d}", sign_on_s, sign_off_s, pieces, breaks))
    return tuple(duties)


def _pieces(legs: Sequence[Leg], steps: Steps, rules: CrewRules) -> tuple[Piece, ...]:
    """Return a duty's drives and rides. Legs that follow each other on a train, with no break, make one."""
    pieces = list[Piece]()
    before = legs[leg_of(steps[0])]
    for step in steps:
        leg = legs[leg_of(step)]
        piece = Piece(
            "drive" if is_drive(step) else "ride", leg.train, leg.origin, leg.start_s, leg.destination, leg.end_s
        )
        stays_aboard = (leg.train, leg.place) == (before.train, before.place + 1)
        has_break = leg.start_s - before.end_s >= rules.min_break_s
        goes_on = stays_aboard and not has_break and pieces[-1].activity == piece.activity
        if goes_on and (is_drive(step) or leg.ride == before.ride):
            pieces[-1] = replace(pieces[-1], destination=leg.destination, end_s=leg.end_s)
        else:
            pieces.append(piece)
        before = leg
    return tuple(pieces)
