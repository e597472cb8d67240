"""A railway's riders as curves over time, grouped by the stretches on which they set out and arrive."""

from __future__ import annotations

import itertools
from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.compiled import by_reference
from turnback.model.railway import Link, Railway
from turnback.schedule.trips.parameters import PARAMETERS
from turnback.schedule.trips.rider_curves import curves_of, regular_slices
from turnback.schedule.trips.ways import WayMap, junctions
from turnback.timetable.riders import SLICE_S, Riders

NONE = -1
_STEERING = PARAMETERS.steering


class Changes(NamedTuple):
    """Where riders can change from a train that has run over a stretch: from `bounds[stretch]` to the next bound."""

    bounds: Ints
    board: Ints
    """The board whose departures they can walk to."""
    quickest_s: Floats
    slowest_s: Floats
    penalty_s: float
    """How much later they would arrive rather than change."""


class Cuts(NamedTuple):
    """Where the riders' stretches lie, as [way, position]. One may cover several of the layout's."""

    stretch: Ints
    """The one that starts there, or NONE."""
    end: Ints
    """The position at which it ends."""


@by_reference
class RiderGroups(NamedTuple):
    """A *board* lists departures: each stretch has one, numbered as the stretch, and so has each cut station.

    A group looks at one board, and is bound for one *target*: any train over a stretch, or any to a station. Stations
    with a choice of tracks use their own boards and targets, and all others those of the quickest way's stretches.
    """

    start_s: float
    curves: Floats
    """Each group's riders, by the time at which the train that they just catch would leave the board's station."""
    board: Ints
    target: Ints
    boards: int
    targets: int
    station_board: Ints
    """For each stretch, the board of the station where it starts; NONE where that is not needed."""
    stretch_target: Ints
    station_target: Ints
    """For each stretch, the target of the station where it ends, or NONE."""
    changes: Changes
    load_share: Floats
    """On a full train, the riders on each stretch's fullest section as a share of all who ride any of it."""
    cuts: Cuts


def cuts_of(ways: WayMap, fine: WayMap) -> Cuts:
    """Return where the stretches of some ways lie among the positions of the same ways, cut more finely."""
    stretch, end = np.full((2, len(ways.ways), max(map(len, fine.indices))), NONE)
    for number, position, stations in ways.passages():
        first, last = np.searchsorted(fine.indices[number], ways.indices[number][position : position + 2])
        stretch[number, first] = ways.stretch_of[stations[0], stations[1]]
        end[number, first] = last
    return Cuts(stretch, end)


def rider_groups(ways: WayMap, riders: Riders, penalty_s: float) -> RiderGroups:
    """Return the groups of a railway's riders, on ways that are cut at every junction."""
    railway = ways.railway
    stretches = len(ways.stretches)
    start_s, trips = regular_slices(riders)
    links = list(ways.stretch_of)
    leaves, arrives = _quickest_links(railway, links, penalty_s)
    with_choice = junctions(railway) | {station for station in ways.cuts if _is_on_a_loop(railway, station)}
    board_at = {station: stretches + number for number, station in enumerate(ways.cuts)}

    edges_s = SLICE_S * np.arange(len(trips) + 1)
    trace = _STEERING.railway_trace * SLICE_S
    groups = {(stretch, stretch): np.full(len(trips), trace) for stretch in range(stretches)}
    for origin, destination in np.argwhere(trips.any(axis=0) & (leaves != NONE)).tolist():
        first = links[leaves[origin, destination]]
        last = links[arrives[origin, destination]]
        board = board_at[origin] if origin in with_choice else ways.stretch_of[first]
        target = board_at[destination] if destination in with_choice else ways.stretch_of[last]
        so_far = np.append(0, trips[:, origin, destination].cumsum())
        counts = np.diff(np.interp(edges_s + ways.into_stretch_s(*ways.over[first][0]), edges_s, so_far))
        groups[board, target] = groups.get((board, target), 0) + counts

    keys = sorted(groups)
    target_of = {target: number for number, target in enumerate(sorted({target for _, target in keys}))}
    changes = _changes(ways, board_at, penalty_s)
    used = {*changes.board.tolist(), *(board for board, _ in keys)}
    starts = [board_at[path[0]] for path in ways.stretches]
    return RiderGroups(
        start_s=float(start_s),
        curves=curves_of(np.array([groups[key] for key in keys])),
        board=np.array([board for board, _ in keys]),
        target=np.array([target_of[target] for _, target in keys]),
        boards=stretches + len(board_at),
        targets=len(target_of),
        station_board=np.array([board if board in used else NONE for board in starts]),
        stretch_target=np.array([target_of[stretch] for stretch in range(stretches)]),
        station_target=np.array([target_of.get(board_at[path[-1]], NONE) for path in ways.stretches]),
        changes=changes,
        load_share=np.ones(stretches),
        cuts=cuts_of(ways, ways),
    )


def peak_rate(groups: RiderGroups) -> float:
    """Return about the most riders a second for whom one way's trains are the next to come."""
    return float(groups.curves[:, :, 0].sum(axis=0).max()) / max(len(groups.load_share) ** 0.5, 2)


def _is_on_a_loop(railway: Railway, station: int) -> bool:
    """Return whether track joins two of a station's neighbours without it, as on a ring or a triangle."""
    from scipy.sparse.csgraph import connected_components

    joined = np.zeros((railway.size, railway.size), dtype=bool)
    for link in railway.sections:
        joined[link] = station not in link
    _, part_of = connected_components(joined, directed=False)
    parts = [part_of[there] for here, there in railway.sections if here == station]
    return len(set(parts)) < len(parts)


def _quickest_links(railway: Railway, links: list[Link], penalty_s: float) -> tuple[Ints, Ints]:
    """Return the first and the last link of the quickest way between each two stations; NONE where there is none."""
    from scipy.sparse.csgraph import shortest_path

    time_s = np.array([railway.sections[link].run_s + railway.sections[link].dwell_s for link in links])
    starts, ends = np.array(links).T
    joined = np.eye(railway.size, dtype=bool)
    for one, other in railway.walks:
        joined[one, other] = True
    steps_s = np.where(joined[np.ix_(ends, starts)], time_s + penalty_s, np.inf)
    number = {link: i for i, link in enumerate(links)}
    for link, i in number.items():
        for following in filter(number.__contains__, railway.onward[link]):
            steps_s[i, number[following]] = time_s[number[following]]
    whole_s = time_s[:, None] + shortest_path(steps_s)

    leaves, arrives = np.full((2, railway.size, railway.size), NONE)
    arriving = [np.flatnonzero(ends == station) for station in range(railway.size)]
    for origin in np.unique(starts):
        leaving = np.flatnonzero(starts == origin)
        best = leaving[whole_s[leaving].argmin(axis=0)]
        best_s = whole_s[leaving].min(axis=0)
        for destination, choices in enumerate(arriving):
            if destination != origin and best_s[choices].min(initial=np.inf) < np.inf:
                arrives[origin, destination] = choices[best_s[choices].argmin()]
                leaves[origin, destination] = best[arrives[origin, destination]]
    return leaves, arrives


def _changes(ways: WayMap, board_at: dict[int, int], penalty_s: float) -> Changes:
    """Return the changes at junctions, and wherever else more than one way calls and trips may end."""
    railway = ways.railway
    rows = []
    ends = {way.stations[end] for way in ways.ways for end in (0, -1)}
    for path in ways.stretches:
        station = path[-1]
        walks = {there: walk for (here, there), walk in railway.walks.items() if here == station}
        if station in junctions(railway) or station in ends or railway.can_turn[station]:
            walks.setdefault(station, railway.change_s)
        rows.append([(board_at[there], *walk) for there, walk in walks.items()])
    board, quickest_s, slowest_s = np.array(list(itertools.chain(*rows)), dtype=float).reshape(-1, 3).T.copy()
    return Changes(np.cumsum([0, *map(len, rows)]), board.astype(np.int64), quickest_s, slowest_s, float(penalty_s))
