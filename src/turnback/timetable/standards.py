"""The service standards that a timetable misses. It can still be run."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence

from turnback.basics.clock import Span, hhmmss
from turnback.basics.text import listing
from turnback.model.line import Line
from turnback.model.problem import Rules
from turnback.model.railway import railway_of_line
from turnback.timetable.fault import HAIR_S, Fault
from turnback.timetable.routing import in_order
from turnback.timetable.trip import Trip

_UNEVEN_SHARE, _UNEVEN_S = 0.25, 60
"""A short trip may be off its even place by a quarter of the even spacing, or by a minute if that is more."""


def missed_standards(trips: Sequence[Trip], line: Line, rules: Rules, service: Span | None) -> list[Fault]:
    """Return every miss. With no `service`, the times of the first and last trains are not checked."""
    ways = [sorted((t for t in trips if t.direction == d), key=lambda trip: trip.departures[0]) for d in (0, 1)]
    starts = [[trip.departures[0] for trip in way if trip.kind == "full"] for way in ways]
    return [
        *_hours(starts, (line.stations[0], line.stations[-1]), rules, service),
        *(miss for way in ways for miss in _gaps(way, line, rules)),
        *(miss for trip in trips for miss in _skipping(trip, line)),
    ]


def _hours(starts: list[list[int]], terminals: tuple[str, str], rules: Rules, service: Span | None) -> Iterator[Fault]:
    """One terminal opens and closes on time. The other may be a headway off, as few trains cannot be at both."""
    if not all(starts):
        for terminal, times in zip(terminals, starts, strict=True):
            if not times:
                yield Fault("service", f"No full-length train leaves {terminal}.")
        return
    for due_s, which, end, sign in zip(service or (), ("first", "last"), ("starts", "ends"), (1, -1), strict=False):
        late_s = [min(sign * (time_s - due_s) for time_s in times) for times in starts]
        for terminal, late in zip(terminals, late_s, strict=True):
            if late > (rules.max_headway_s if min(late_s) <= 0 else 0):
                yield Fault(
                    "service",
                    f"The {which} full-length train leaves {terminal} at {hhmmss(due_s + sign * late)}; "
                    f"service {end} at {hhmmss(due_s)}.",
                )


def _skipping(trip: Trip, line: Line) -> Iterator[Fault]:
    if trip.kind != "empty" and in_order(railway_of_line(line), trip):
        low, high = sorted((trip.stations[0], trip.stations[-1]))
        if len(trip.stations) <= high - low:
            skipped = listing((line.stations[s] for s in range(low, high) if s not in trip.stations), 4)
            yield Fault("skipped_stop", f"Trip {trip.name} does not call at {skipped}.")


def _gaps(trips: list[Trip], line: Line, rules: Rules) -> Iterator[Fault]:
    full = [trip for trip in trips if trip.kind == "full"]
    shorts = [trip for trip in trips if trip.kind == "short"]
    for one, other in itertools.pairwise(full):
        before, after = (dict(zip(trip.stations, trip.departures, strict=True)) for trip in (one, other))
        shared = [station for station in one.stations[:-1] if station in after]
        widest = max(shared, key=lambda station: after[station] - before[station], default=None)
        if widest is not None and (gap := after[widest] - before[widest]) > rules.max_headway_s + HAIR_S:
            yield Fault(
                "max_headway",
                f"Full-length trips {one.name} and {other.name} leave {line.stations[widest]} {gap} s apart at "
                f"{hhmmss(after[widest])}; the most is {rules.max_headway_s:g} s.",
            )
        yield from _spread(shorts, before, after, line)


def _spread(shorts: list[Trip], before: dict[int, int], after: dict[int, int], line: Line) -> Iterator[Fault]:
    """Check the short trips that start between two full-length trains, given as departures by station."""
    between = [t for t in shorts if before.get(t.stations[0], 1e9) < t.departures[0] < after.get(t.stations[0], 0)]
    for trip in between:
        start = trip.stations[0]
        there = sorted(t.departures[t.stations.index(start)] for t in between if start in t.stations[:-1] or t is trip)
        even = (after[start] - before[start]) / (len(there) + 1)
        due = before[start] + even * (there.index(trip.departures[0]) + 1)
        if abs(trip.departures[0] - due) > max(_UNEVEN_SHARE * even, _UNEVEN_S):
            yield Fault(
                "spacing",
                f"Short trip {trip.name} leaves {line.stations[start]} at {hhmmss(trip.departures[0])}; evenly "
                f"between the full-length trains would be {hhmmss(due)}.",
            )
