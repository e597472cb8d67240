"""What is wrong with drivers' duties. It looks only at trips, duties and rules, never at how they were cut."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence

from turnback.basics.clock import hhmmss
from turnback.model.crew_rules import CrewRules
from turnback.model.railway import Railway
from turnback.timetable.crew_duty import Duty, Piece
from turnback.timetable.fault import Fault
from turnback.timetable.trip import Trip


def crew_faults(railway: Railway, trips: Sequence[Trip], duties: Sequence[Duty], rules: CrewRules) -> list[Fault]:
    """Return every fault."""
    by_train = defaultdict(list)
    for trip in trips:
        by_train[trip.train].append(trip)
    faults = list(_cover(railway, trips, duties))
    for duty in duties:
        found = [each for piece in duty.pieces for each in _piece(railway, by_train[piece.train], piece, rules)]
        found += [*_joins(railway, duty, rules), *_lengths(duty, rules)]
        faults += [Fault(rule, f"Duty {duty.name} {text}.") for rule, text in found]
    return faults


def _cover(railway: Railway, trips: Sequence[Trip], duties: Sequence[Duty]) -> Iterator[Fault]:
    drives = defaultdict(list)
    for piece in (piece for duty in duties for piece in duty.pieces if piece.activity == "drive"):
        drives[piece.train].append(piece)
    for trip in trips:
        for i, (leaves_s, arrives_s) in enumerate(zip(trip.departures, trip.arrivals[1:], strict=False)):
            # In times rounded to minutes a run may take no time, and then touches the drives on either side of it.
            drivers = sum(piece.start_s <= leaves_s and arrives_s <= piece.end_s for piece in drives[trip.train])
            if drivers == 0 or (drivers > 1 and leaves_s < arrives_s):
                where = f"{railway.stations[trip.stations[i]]} at {hhmmss(leaves_s)}"
                yield Fault("drivers", f"Trip {trip.name} leaves {where} with {drivers} drivers.")
                break


def _piece(railway: Railway, trips: Sequence[Trip], piece: Piece, rules: CrewRules) -> Iterator[tuple[str, str]]:
    for station in sorted({piece.origin, piece.destination} - rules.relief):
        yield "relief", f"gets on or off {piece.train} at {railway.stations[station]}, which is no relief station"
    leaving = [t for t in trips if (piece.origin, piece.start_s) in zip(t.stations[:-1], t.departures, strict=False)]
    arriving = [
        t for t in trips if (piece.destination, piece.end_s) in zip(t.stations[1:], t.arrivals[1:], strict=True)
    ]
    what = f"{piece.train} from {railway.stations[piece.origin]} at {hhmmss(piece.start_s)}"
    if not leaving or not arriving or piece.end_s < piece.start_s:
        yield "train", f"is on {what} to {railway.stations[piece.destination]}, but the train does not run so"
    elif piece.activity == "ride" and not any(trip.kind != "empty" and trip in arriving for trip in leaving):
        yield "ride", f"rides {what}, which is not one passenger trip"


def _joins(railway: Railway, duty: Duty, rules: CrewRules) -> Iterator[tuple[str, str]]:
    names = railway.stations
    first = duty.pieces[0]
    last = duty.pieces[-1]
    if min(first.start_s - duty.sign_on_s, duty.sign_off_s - last.end_s) < rules.sign_on_s:
        yield "sign_on", "has too little time to sign on or off"
    if first.origin != last.destination and not rules.sign_off_anywhere:
        yield "sign_off", f"signs on at {names[first.origin]} and off at {names[last.destination]}"
    for one, other in itertools.pairwise(duty.pieces):
        gap_s, when = other.start_s - one.end_s, hhmmss(one.end_s)
        if one.destination != other.origin:
            yield "continuity", f"jumps from {names[one.destination]} to {names[other.origin]} at {when}"
        if gap_s < (rules.change_s if one.train != other.train else 0):
            yield "change", f"has {gap_s} s to change from {one.train} to {other.train} at {when}"


def _lengths(duty: Duty, rules: CrewRules) -> Iterator[tuple[str, str]]:
    gaps = [
        (a.end_s, b.start_s) for a, b in itertools.pairwise(duty.pieces) if b.start_s - a.end_s >= rules.min_break_s
    ]
    edges = [duty.sign_on_s, *itertools.chain(*gaps), duty.sign_off_s]
    spell_s = max(end - start for start, end in zip(edges[::2], edges[1::2], strict=True))
    driving_s = sum(piece.end_s - piece.start_s for piece in duty.pieces if piece.activity == "drive")
    for rule, verb, seconds, most in (
        ("max_duty", "lasts", duty.sign_off_s - duty.sign_on_s, rules.max_duty_s),
        ("max_driving", "drives for", driving_s, rules.max_driving_s),
        ("max_continuous", "works without a break for", spell_s, rules.max_continuous_s),
    ):
        if seconds > most:
            yield rule, f"{verb} {seconds / 60:g} minutes; the limit is {most / 60:g}"
