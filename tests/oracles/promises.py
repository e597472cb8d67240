"""Today's promises, read from two timetables' calls in plain loops."""

import itertools


def departures(trips):
    found = {}
    for trip in trips:
        for station, leaves_s in zip(trip.stations[:-1], trip.departures, strict=False):
            if trip.kind != "empty":
                found.setdefault((station, trip.direction), []).append(leaves_s)
    return {platform: sorted(times_s) for platform, times_s in found.items()}


def longest_gap_s(times_s, from_s=0, until_s=48 * 3600):
    return max(min(b, until_s) - max(a, from_s) for a, b in itertools.pairwise(times_s))


def broken(today, own):
    """Return the kinds of promise that are broken at some platform."""
    kinds, own = set(), departures(own)
    for platform, old in departures(today).items():
        new = own[platform]
        if new[0] > old[0] + 120:
            kinds.add("first_train")
        if new[-1] < old[-1] - 120:
            kinds.add("last_train")
        if longest_gap_s(new) > longest_gap_s(old) + 60:
            kinds.add("longest_gap")
        if longest_gap_s(new, 7 * 3600, 21 * 3600) > longest_gap_s(old, 7 * 3600, 21 * 3600) + 60 > 60:
            kinds.add("longest_daytime_gap")
    return kinds


def broken_direct(today, own):
    """Return the pairs of stations whose direct trains start later, end earlier or leave a longer gap."""

    def by_pair(trips):
        found = {}
        for trip in (trip for trip in trips if trip.kind != "empty"):
            for (origin, leaves_s), (destination, _) in itertools.combinations(
                zip(trip.stations, trip.departures, strict=True), 2
            ):
                found.setdefault((origin, destination), []).append(leaves_s)
        return {pair: sorted(times_s) for pair, times_s in found.items()}

    own = by_pair(own)
    return {
        pair
        for pair, old in by_pair(today).items()
        if own[pair][0] > old[0] + 120
        or own[pair][-1] < old[-1] - 120
        or longest_gap_s(own[pair]) > longest_gap_s(old) + 60
    }
