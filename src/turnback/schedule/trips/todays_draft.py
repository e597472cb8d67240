"""Today's passenger trips as a draft, with the empty runs that bring their trains from the depots and take them back.

The draft seldom keeps every limit at the usual times. The search repairs it.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from turnback.schedule.trips.draft import BEYOND, Draft, in_order
from turnback.schedule.trips.layout import Layout
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.turns import stock_needed
from turnback.schedule.trips.ways import Piece, WayMap

_TODAY = PARAMETERS.from_today


@dataclass
class _Run:
    """One trip of a `Draft`."""

    time_s: float
    way: int
    first: int
    last: int
    boards: int = 0
    alights: int = BEYOND
    free: bool = True
    train: str = ""
    """The one that works it today."""


def todays_draft(ways: WayMap, layout: Layout, pieces: Sequence[Piece]) -> Draft | None:
    """Return the draft; or None if no trip is within the hours of service, or some train can reach no depot."""
    runs = _runs_of(ways, layout, _whole_laps(ways, pieces))
    return _EmptyRunning(layout, runs).draft() if any(run.free for run in runs) else None


def with_todays_ends(ways: WayMap, layout: Layout, pieces: Sequence[Piece], even: Draft) -> Draft | None:
    """Return a line's even day, with those of today's trips that run before it opens or after it closes."""
    runs = [_Run(*values) for values in zip(*(each.tolist() for each in even[:-1]), strict=True)]
    times_s = [[run.time_s for run in runs if run.way == way] for way in (0, 1)]
    opens_s = [min(own) - layout.min_headway_s for own in times_s]
    closes_s = [max(own) + layout.min_headway_s for own in times_s]
    ends = [run for run in _runs_of(ways, layout, pieces) if not opens_s[run.way] < run.time_s < closes_s[run.way]]
    return _EmptyRunning(layout, runs + ends).draft()


def evened_draft(ways: WayMap, layout: Layout, pieces: Sequence[Piece]) -> Draft | None:
    """Return a railway's day with today's first and last trains, and full-length ones at even headways between.

    Each course runs about as far as today, and those that share track take turns on it. Retiming then moves the trains
    to the peaks.
    """
    tracks = layout.tracks
    regular = ways.ways[: ways.regular]
    runs = [replace(run, train="") for run in _runs_of(ways, layout, _whole_laps(ways, pieces))]
    usual = {way.stations: number for number, way in reversed(list(enumerate(regular)))}
    on_way = defaultdict(list)
    for run in runs:
        on_way[usual.get(ways.ways[run.way].stations) if run.free else None].append(run)
    spans_s = {}
    kms = {}
    for way in range(ways.regular):
        full_s = [run.time_s for run in on_way[way] if _is_full(layout, run)]
        if len(full_s) >= _TODAY.fewest_evened:
            spans_s[way] = min(full_s) + _TODAY.kept_ends_s, max(full_s) - _TODAY.kept_ends_s
            inner = [run for run in on_way[way] if spans_s[way][0] < run.time_s < spans_s[way][1]]
            kms[way] = sum(tracks.km[way, run.alights] - tracks.km[way, run.boards] for run in inner)
            runs = [run for run in runs if not any(run is each for each in inner)]
    stretches = {way: set(tracks.stretch[way, : tracks.ends[way]].tolist()) for way in spans_s}
    for way, (from_s, until_s) in spans_s.items():
        sharing = [other for other in spans_s if stretches[way] & stretches[other]]
        count = int(sum(kms[other] for other in sharing) / sum(tracks.km[other, -1] for other in sharing))
        turn = (sharing.index(way) + 0.5) / len(sharing)
        times_s = from_s + (np.arange(count) + turn) * (until_s - from_s) / max(count, 1)
        runs += [_Run(time_s, way, 0, int(tracks.ends[way])) for time_s in times_s.tolist()]
    return _EmptyRunning(layout, runs).draft() if spans_s else None


def _is_full(layout: Layout, run: _Run) -> bool:
    return run.boards == 0 and run.alights >= layout.tracks.ends[run.way]


def _whole_laps(ways: WayMap, pieces: Sequence[Piece]) -> list[Piece]:
    """Join the pieces of a lap. Today's trips on a ring may start anywhere, and the search's start at its depot."""
    joined: list[Piece] = []
    ending_at: dict[tuple[int, int], list[int]] = defaultdict(list)
    for piece in sorted(pieces, key=lambda piece: piece.start):
        before = ending_at[piece.way, piece.start]
        nearest = min(before, key=lambda number: abs(joined[number].time_s - piece.time_s), default=None)
        if nearest is None or abs(joined[nearest].time_s - piece.time_s) > _TODAY.same_lap_s:
            nearest = len(joined)
            joined.append(piece)
        else:
            before.remove(nearest)
            longer = max(joined[nearest], piece, key=lambda each: each.end - each.start)
            joined[nearest] = longer._replace(start=joined[nearest].start, end=piece.end)
        if piece.way < ways.regular and ways.ways[piece.way].is_ring:
            ending_at[piece.way, piece.end].append(nearest)
    return joined


def _runs_of(ways: WayMap, layout: Layout, pieces: Sequence[Piece]) -> list[_Run]:
    """Return each piece's run from place to place. It carries riders where the trip does, within the hours."""
    runs = []
    earliest_s, latest_s = layout.hours
    for way, start, end, time_s, trip in pieces:
        far = int(layout.tracks.ends[way])
        if way >= layout.planned:
            runs.append(_Run(time_s, way, 0, far, free=False))
            continue
        in_hours = [
            position
            for position in range(ways.position_before(way, start), ways.position_after(way, end))
            if earliest_s[way, position] - _TODAY.grace_s <= time_s <= latest_s[way, position] + _TODAY.grace_s
        ]
        if not in_hours:
            continue
        boards = in_hours[0]
        alights = in_hours[-1] + 1
        usable = np.flatnonzero(layout.places.usable[layout.tracks.place[way, : far + 1]])
        first = int(usable[usable <= boards].max())
        last = int(usable[usable >= alights].min())
        if layout.options.short_turns:
            runs.append(_Run(time_s, way, first, last, boards, alights, train=trip.train))
        elif 2 * (last - first) > far:
            runs.append(_Run(time_s, way, 0, far))
    return runs


class _EmptyRunning:
    """Adds to some runs the empty running that they need."""

    def __init__(self, layout: Layout, runs: list[_Run]) -> None:
        from scipy.sparse.csgraph import shortest_path

        self.layout = layout
        self.tracks = layout.tracks
        self.places = layout.places
        self.runs = runs
        self.depots = np.flatnonzero(layout.places.berths)
        direct_km = np.full((len(self.places.room),) * 2, np.inf)
        self.legs: dict[tuple[int, int], tuple[int, int, int]] = {}
        """The way and the positions of the shortest run from one place to another."""
        for way in range(layout.regular):
            places = self.tracks.place[way, : self.tracks.ends[way] + 1]
            usable = np.flatnonzero(self.places.usable[places]).tolist()
            for first, last in ((first, last) for first in usable for last in usable if first < last):
                km = self.tracks.km[way, last] - self.tracks.km[way, first] + _TODAY.reversal_km
                if km < direct_km[places[first], places[last]]:
                    direct_km[places[first], places[last]] = km
                    self.legs[places[first], places[last]] = way, first, last
        self.km, self.before = shortest_path(direct_km, return_predecessors=True)

    def draft(self) -> Draft | None:
        """Return the draft, or None if trains cannot get between a place that they use and a depot."""
        used = np.unique([place for run in self.runs if run.free for place in (self._start(run), self._end(run))])
        reach_km = self.km[np.ix_(used, self.depots)] + self.km[np.ix_(self.depots, used)].T
        if not np.isfinite(reach_km.min(axis=1, initial=np.inf)).all():
            return None
        self._follow_todays_trains()
        ending = list[_Run]()
        starting = list[_Run]()
        for place in np.setdiff1d(used, self.depots).tolist():
            self._unpaired(place, ending, starting)
        self._through_depots(ending, starting)
        time_s, *numbers, free, _ = zip(*map(astuple, self.runs), strict=True)
        way, first, last, boards, alights = (np.array(each, dtype=np.int64) for each in numbers)
        stock = np.zeros(len(self.places.room), dtype=np.int64)
        draft = Draft(np.array(time_s, dtype=float), way, first, last, boards, alights, np.array(free), stock)
        return self._stocked(in_order(draft, 0))

    def _start(self, run: _Run) -> int:
        return int(self.tracks.place[run.way, run.first])

    def _end(self, run: _Run) -> int:
        return int(self.tracks.place[run.way, run.last])

    def _starts_s(self, run: _Run) -> float:
        return run.time_s + self.tracks.arrives_s[run.way, run.first]

    def _ends_s(self, run: _Run) -> float:
        return run.time_s + self.tracks.departs_s[run.way, run.last]

    def _follow_todays_trains(self) -> None:
        """Add the empty runs by which today's trains get from one trip to the next, where they can wait as they do."""
        worked = sorted((run for run in self.runs if run.train), key=lambda run: (run.train, self._starts_s(run)))
        for one, other in itertools.pairwise(worked):
            here = self._end(one)
            there = self._start(other)
            if one.train != other.train or here == there or self.km[here, there] == np.inf:
                continue
            route = self._route(here, there)
            ready_s = self._ends_s(one) + self.places.turn_s[here]
            spare_s = self._starts_s(other) - self.places.turn_s[there] - self._ends_s(route[-1]) - ready_s
            if self.places.is_depot[there] and self._can_go_on(one, there):
                self._to_depot(one, there)
            elif self.places.is_depot[here] and self._can_start_from(other, here):
                self._from_depot(other, here)
            elif self.places.is_depot[there]:
                self._add(route, ready_s + min(spare_s, 0) / 2)
            elif self.places.is_depot[here]:
                self._add(route, ready_s + spare_s)
            elif spare_s <= self.places.stand_s[here]:
                self._add(route, ready_s + spare_s / 2)

    def _can_go_on(self, run: _Run, place: int) -> bool:
        return self._position_on(run.way, place, range(run.last, self.tracks.ends[run.way] + 1)) is not None

    def _can_start_from(self, run: _Run, place: int) -> bool:
        return self._position_on(run.way, place, range(run.first)) is not None

    def _unpaired(self, place: int, ending: list[_Run], starting: list[_Run]) -> None:
        """At a place with no depot, pair the trips that end with those that start, and add the others to the lists."""
        standing = sorted((run for run in self.runs if self._end(run) == place), key=self._ends_s)
        longest_s = self.places.stand_s[place] + _TODAY.grace_s
        least_s = self.places.turn_s[place] - _TODAY.grace_s
        for run in sorted((run for run in self.runs if self._start(run) == place), key=self._starts_s):
            while standing and self._starts_s(run) - self._ends_s(standing[0]) > longest_s:
                ending.append(standing.pop(0))
            if standing and self._starts_s(run) - self._ends_s(standing[0]) >= least_s:
                standing.pop(0)
            else:
                starting.append(run)
        ending += standing

    def _through_depots(self, ending: list[_Run], starting: list[_Run]) -> None:
        """Take some runs' trains to depots and bring others' from there, so that every depot balances, in fewest km.

        Each train that ends somewhere is matched with one that starts somewhere, through one depot. A depot that its
        own trips leave with trains over, or short, stands for so many such ends or starts.
        """
        from scipy.optimize import linear_sum_assignment

        spare = np.zeros(len(self.places.room), dtype=int)
        for run in (run for run in self.runs if run.free):
            spare[self._end(run)] += 1
            spare[self._start(run)] -= 1
        over, short = (np.repeat(self.depots, (sign * spare[self.depots]).clip(0)) for sign in (1, -1))
        givers = np.array([*map(self._end, ending), *over], dtype=int)
        takers = np.array([*map(self._start, starting), *short], dtype=int)
        km = self.km[np.ix_(givers, self.depots)][:, None] + self.km[np.ix_(self.depots, takers)].T
        not_needed = {depot: self._not_needed_again(depot) for depot in set(over.tolist())}
        for giver, taker in zip(*linear_sum_assignment(km.min(axis=2)), strict=True):
            depot = int(self.depots[km[giver, taker].argmin()])
            if giver >= len(ending) and taker < len(starting):
                depot = int(givers[giver])
            elif giver < len(ending) and taker >= len(starting):
                depot = int(takers[taker])
            if giver < len(ending):
                self._to_depot(ending[giver], depot)
            if taker < len(starting):
                self._from_depot(starting[taker], depot)
            elif giver >= len(ending):
                self._to_depot(not_needed[givers[giver]].pop(0), int(takers[taker]))

    def _not_needed_again(self, depot: int) -> list[_Run]:
        """Return the runs into a depot, earliest first, whose trains no later trip from there takes."""
        turn_s = self.places.turn_s[depot]
        waiting = list[_Run]()
        events = [(self._ends_s(run) + turn_s, 0, run) for run in self.runs if self._end(run) == depot]
        events += [(self._starts_s(run), 1, run) for run in self.runs if self._start(run) == depot]
        for _, leaves, run in sorted(events, key=lambda event: event[:2]):
            waiting = waiting[:-1] if leaves else [*waiting, run]
        return waiting

    def _route(self, start: int, end: int) -> list[_Run]:
        """Return the empty runs from one place to another, one after the other, as if the first began at time 0."""
        places = [end]
        while places[0] != start:
            places.insert(0, int(self.before[start, places[0]]))
        runs = []
        free_s = 0.0
        for here, there in itertools.pairwise(places):
            way, first, last = self.legs[here, there]
            boards = BEYOND if self.layout.options.empty_parts else 0
            runs.append(_Run(free_s - self.tracks.arrives_s[way, first], way, first, last, boards))
            free_s = self._ends_s(runs[-1]) + self.places.turn_s[there]
        return runs

    def _add(self, route: Sequence[_Run], later_s: float) -> None:
        for run in route:
            run.time_s += later_s
            self.runs.append(run)

    def _position_on(self, way: int, place: int, positions: range) -> int | None:
        """Return where a way has a place among some positions, if a trip's empty part may run there."""
        found = (position for position in positions if self.tracks.place[way, position] == place)
        # Among fixed trains an empty run needs a time of its own, to find a gap between them.
        is_alone = self.layout.planned == len(self.tracks.ends)
        return next(found, None) if self.layout.options.short_turns and is_alone else None

    def _from_depot(self, run: _Run, depot: int) -> None:
        """Start a run at a depot if that is behind it, or else bring its train from there."""
        if (position := self._position_on(run.way, depot, range(run.first))) is not None:
            run.boards = max(run.boards, run.first)
            run.first = position
        else:
            route = self._route(depot, place := self._start(run))
            self._add(route, self._starts_s(run) - self.places.turn_s[place] - self._ends_s(route[-1]))

    def _to_depot(self, run: _Run, depot: int) -> None:
        """End a run at a depot if that is ahead of it, or else take its train there."""
        if (position := self._position_on(run.way, depot, range(run.last, self.tracks.ends[run.way] + 1))) is not None:
            run.alights = min(run.alights, run.last)
            run.last = position
        else:
            self._add(self._route(place := self._end(run), depot), self._ends_s(run) + self.places.turn_s[place])

    def _stocked(self, draft: Draft) -> Draft:
        """Share the fleet among the depots as nearly as the trips need it."""
        berths = self.places.berths
        needed = stock_needed(self.layout, draft, 0.0)
        eased = stock_needed(self.layout, draft, float(_TODAY.grace_s))
        stock = np.minimum(needed, berths)
        while stock.sum() > self.layout.fleet:
            # The depot that can best spare a train gives one; of equals, the fullest.
            stock[np.argmax(np.where(stock > 0, stock - eased + stock / 1000, -np.inf))] -= 1
        while stock.sum() < min(self.layout.fleet, len(draft.way)):
            stock[np.argmax(np.where(stock < berths, needed - stock, -np.inf))] += 1
        return draft._replace(stock=stock)
