"""Conflicts found the slow way: by trying every way of giving a link's trains a track each."""

import itertools

from turnback.model.railway import Track


def _can_share(one, other, least_s):
    return any(a[0] + least_s <= b[0] and a[1] + least_s <= b[1] for a, b in ((one, other), (other, one)))


def links_in_conflict(railway, trips, min_headway_s):
    """Return the links where a few trains, one of them planned, cannot be given tracks. Trips list every station."""
    found = set()
    for link in railway.sections:
        track = railway.tracks.get(link, Track())
        least_s = min_headway_s if track.least_headway_s is None else track.least_headway_s
        runs = [
            (trip.departures[i], trip.arrivals[i + 1], trip.route in railway.routes)
            for trip in trips
            for i in range(len(trip.stations) - 1)
            if trip.stations[i : i + 2] == link
        ]
        for group in itertools.combinations(runs, track.count + 1):
            fits = any(
                all(a != b or _can_share(x, y, least_s) for (x, a), (y, b) in itertools.combinations(given, 2))
                for tracks in itertools.product(range(track.count), repeat=len(group))
                for given in [list(zip(group, tracks, strict=True))]
            )
            if not fits and any(planned for _, _, planned in group):
                found.add(link)
    return found


def stations_in_conflict(railway, trips, min_headway_s):
    """Return where two trains that leave by one track came in another order, or from two links too close together."""
    calls = [
        (trip.stations[i - 1 : i + 2], trip.arrivals[i], trip.departures[i], trip.route in railway.routes)
        for trip in trips
        for i in range(1, len(trip.stations) - 1)
    ]
    found = set()
    for (one, comes, goes, ours), (other, next_comes, next_goes, also) in itertools.combinations(calls, 2):
        if one[1:] == other[1:] and (ours or also):
            is_swapped = (next_comes - comes) * (next_goes - goes) < 0
            if is_swapped or (one != other and abs(next_comes - comes) < min_headway_s):
                found.add(one[1])
    return found
