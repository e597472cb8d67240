"""A quick estimate of riders' time on trains that wait anywhere and end anywhere. The line is cut into zones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Bools, Floats, Ints
from turnback.basics.compiled import compiled
from turnback.schedule.replan.timing import NONE, Timing
from turnback.schedule.trips.prices import UNSERVED_S
from turnback.schedule.trips.rider_curves import by_stretch, curve_of, curves_of, read_curve, regular_slices
from turnback.timetable.riders import Riders


class Zones(NamedTuple):
    """Arrays are by direction, in order of travel. Each zone's riders board, and arrive, at its `middle` station."""

    edges: Ints
    middle: Ints
    offsets_s: Floats
    start_s: float
    riding: Floats
    """Curves of the riders from one zone to another."""
    passing: Floats
    """Curves of the riders from one zone who pass the middle of another."""
    capacity: float
    carries: Bools
    """For each trip: whether it takes riders, and is not long over."""


def zones_of(riders: Riders, stations: Ints, capacity: float, carries: Bools) -> Zones:
    """Return the zones between some stations, which include the terminals."""
    (start_s, trips), count = regular_slices(riders), len(stations) - 1
    edges = np.array([stations, stations[-1] - stations[::-1]], dtype=np.int64)
    middle = (edges[:, :-1] + edges[:, 1:] - 1) // 2
    riding = np.array([by_stretch(trips, stations, way).transpose(1, 2, 0) for way in (0, 1)])
    passing = np.zeros_like(riding)
    for way, own in enumerate((trips, trips[:, ::-1, ::-1])):
        for zone, at in enumerate(middle[way]):
            boarding = own[:, : at + 1, at + 1 :].sum(axis=2)
            passing[way, : zone + 1, zone] = np.add.reduceat(boarding, edges[way, : zone + 1], axis=1).T
    offsets = np.array([riders.offsets_s[0], riders.offsets_s[1, ::-1]], dtype=float)
    curves = (curves_of(each.reshape(2, count, count, -1)) for each in (riding, passing))
    return Zones(edges, middle, offsets, float(start_s), next(curves), next(curves), float(capacity), carries)


@compiled
def rider_time_s(zones: Zones, runs: Bools, timing: Timing) -> float:
    """Return the riders' seconds of waiting, at platforms and on board, with an estimate of that for room on a train.

    Zone by zone, each train has a cut-off for each zone of origin: whoever came there by then has got this far.
    """
    count, total = zones.middle.shape[1], 0.0
    for way in range(2):
        cutoffs, reach_s, trains, crowded_s = np.empty((1, count)), np.empty(1), 0, 0.0
        for zone in range(count):
            at, edge, onward = zones.middle[way, zone], zones.edges[way, zone], zones.edges[way, zone + 1]
            own, own_reach_s = np.empty((len(runs) + 1, count)), np.empty(len(runs) + 1)
            came, passed, own[0, :] = np.zeros(count), np.zeros(count), 0.0
            found, fed, behind, queued_s, before_s = 0, 0, 0.0, 0.0, 0.0
            for trip in timing.order[way, at]:
                if trip == NONE:
                    break
                if not (runs[trip, at] and zones.carries[trip]):
                    continue
                path_s = timing.departs_s[trip, at] - zones.offsets_s[way, at] - zones.start_s
                while fed < trains and reach_s[fed + 1] <= timing.departs_s[trip, edge if runs[trip, edge] else at]:
                    fed += 1
                found, load = found + 1, 0.0
                own_reach_s[found] = timing.arrives_s[trip, onward if runs[trip, onward - 1] else at]
                for origin in range(zone + 1):
                    own[found, origin] = max(cutoffs[fed, origin] if origin < zone else path_s, own[found - 1, origin])
                    curve = curve_of(way, origin, zone, count)
                    so_far = read_curve(zones.riding, curve, own[found, origin])[1]
                    total, came[origin] = total + (so_far - came[origin]) * path_s, so_far
                    so_far = read_curve(zones.passing, curve, own[found, origin])[1]
                    load, passed[origin] = load + so_far - passed[origin], so_far
                queued_s += behind * (path_s - before_s)
                behind, before_s = max(behind + load - zones.capacity, 0.0) * (found > 1), path_s
            for origin in range(zone + 1):
                curve, last_s = curve_of(way, origin, zone, count), own[found, origin]
                _, served, area = read_curve(zones.riding, curve, last_s)
                total += area - last_s * served + UNSERVED_S * (zones.riding[curve, -1, 1] - served)
            cutoffs, reach_s, trains, crowded_s = own, own_reach_s, found, max(crowded_s, queued_s)
        total += crowded_s
    return total
