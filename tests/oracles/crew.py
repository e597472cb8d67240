"""The best duties by brute force: every chain of pieces that the checker allows, and every partition of the work."""

import functools
import itertools
import math

import numpy as np

from turnback.model.crew_rules import CrewRules
from turnback.model.line import Depot, Line
from turnback.model.railway import railway_of_line
from turnback.timetable.crew_checker import crew_faults
from turnback.timetable.crew_duty import Duty, Piece
from turnback.timetable.trip import Trip, blocks_of, kind_of

LINE = Line(
    "L",
    ("A", "B", "C"),
    np.array([0, 10, 20.0]),
    np.full(2, 1200.0),
    np.full(3, 60.0),
    np.ones(3, bool),
    depots=(Depot(0),),
)
RAILWAY = railway_of_line(LINE)
RULES = CrewRules(frozenset({0, 2}), 445 * 60, 360 * 60, 180 * 60, 1800, 300, 600)


def trip(train, name, stations, start_min, run_min=20, kind=None):
    """A trip that stops for a minute at each station on the way."""
    departures = [60 * (start_min + i * (run_min + 1)) for i in range(len(stations))]
    arrivals = [departures[0], *(each - 60 for each in departures[1:])]
    departures[-1] = arrivals[-1]
    way = int(stations[1] < stations[0])
    kind = kind or kind_of(stations, RAILWAY)
    return Trip(train, name, kind, way, tuple(stations), tuple(arrivals), tuple(departures))


def random_day(seed):
    """Return two or three trains' trips, some short and some empty, and rules that bind."""
    rng, trips = np.random.default_rng(seed), []
    relief = frozenset({0, 2} if rng.random() < 0.6 else {0, 1, 2})
    for train in ("T1", "T2", "T3")[: rng.integers(2, 4) if len(relief) == 2 else 2]:
        here, minute = int(rng.choice([0, 2])), int(rng.integers(360, 420))
        for count in itertools.count():
            if count >= 3 and here != 1:
                break
            there = int(rng.choice([s for s in (0, 1, 2, 2 - here) if s != here]))
            stations = list(range(here, there + 1) if here < there else range(here, there - 1, -1))
            trips.append(
                trip(train, f"{train}-{count}", stations, minute, kind="empty" if rng.random() < 0.15 else None)
            )
            here, minute = there, trips[-1].arrivals[-1] // 60 + int(rng.choice([2, 4, 10, 35]))
    minutes = [
        rng.choice(options) for options in ([150, 200, 300], [70, 90, 360], [80, 110, 180], [20, 30], [0, 5], [0, 10])
    ]
    return trips, CrewRules(relief, *(60 * int(m) for m in minutes), sign_off_anywhere=bool(rng.random() < 0.4))


def _pieces(trips, rules):
    """Yield every drive and ride between relief stations, with the first and last of its train's runs."""
    number = 0
    for train, block in blocks_of(trips).items():
        runs = [(t, i) for t in block for i in range(len(t.stations) - 1)]
        for (a, (one, i)), (b, (other, j)) in itertools.combinations_with_replacement(enumerate(runs, number), 2):
            ends = one.stations[i], one.departures[i], other.stations[j + 1], other.arrivals[j + 1]
            for activity in ("drive", "ride")[: 1 + (one is other and one.kind != "empty")]:
                if {ends[0], ends[2]} <= rules.relief:
                    yield Piece(activity, train, *ends), a, b
        number += len(runs)


def best_crew(trips, rules):
    """Return the fewest duties and their least paid seconds, or None."""
    pieces, cheapest = list(_pieces(trips, rules)), {}

    def extend(chain, runs, last):
        duty = Duty("D", chain[0].start_s - rules.sign_on_s, chain[-1].end_s + rules.sign_on_s, tuple(chain))
        broken = {fault.rule for fault in crew_faults(RAILWAY, trips, [duty], rules)} - {"drivers"}
        if not broken and runs:
            cheapest[runs] = min(cheapest.get(runs, math.inf), duty.paid_s)
        for piece, a, b in pieces if broken <= {"sign_off", "max_continuous"} else ():
            gap_s, same = (
                piece.start_s - chain[-1].end_s,
                (piece.train, piece.activity, a) == (chain[-1].train, chain[-1].activity, last + 1),
            )
            # A stand between two drives of one train is part of one drive, unless it is a break.
            if (
                gap_s >= 0
                and piece.origin == chain[-1].destination
                and not (same and piece.activity == "drive" and gap_s < rules.min_break_s)
            ):
                extend([*chain, piece], runs | mask(piece, a, b), b)

    def mask(piece, a, b):
        return (2 ** (b + 1) - 2**a) * (piece.activity == "drive")

    @functools.cache
    def best(left):
        if not left:
            return 0, 0
        rests = [
            (best(left & ~runs), paid) for runs, paid in cheapest.items() if runs & left & -left and not runs & ~left
        ]
        return min(((count + 1, total + paid) for (count, total), paid in rests), default=(math.inf, 0))

    for piece, a, b in pieces:
        extend([piece], mask(piece, a, b), b)
    found = best(2 ** sum(len(t.stations) - 1 for t in trips) - 1)
    return found if found[0] < math.inf else None
