"""The time that a feed's transfers.txt allows for changing trains."""

from __future__ import annotations

from collections import defaultdict

from turnback.basics import limits
from turnback.model.railway import Walk
from turnback.readers.gtfs.feed import Feed
from turnback.readers.gtfs.stop_codes import stations_by_stop
from turnback.readers.gtfs.stops import Stops
from turnback.readers.spellings.station_names import StationNames

_FILE = "transfers.txt"
_TIMED, _WALKED = "1", ("", "0", "2")


def change_times(feed: Feed, names: StationNames) -> dict[tuple[int, int], Walk]:
    """Return the walk within a station or between two, where the feed gives one.

    A timed transfer takes no time, since the train waits. Otherwise it is the range of the platforms' least times.
    """
    if not feed.has(_FILE):
        return {}
    rows = feed.table(_FILE, ["transfer_type"], ["from_stop_id", "to_stop_id", "min_transfer_time"])
    rows = rows.with_columns(feed.numbers(_FILE, rows, "min_transfer_time"))
    station = stations_by_stop(Stops(feed), names, ())
    timed: set[tuple[int, int]] = set()
    times_s = defaultdict(list)
    for _, kind, one, other, least_s in rows.iter_rows():
        if one not in station or other not in station:
            continue
        pair = (station[one], station[other])
        if kind == _TIMED:
            timed.add(pair)
        elif kind in _WALKED and least_s is not None and 0 <= least_s <= limits.LONGEST_WALK_S:
            times_s[pair].append(float(least_s))
    return {pair: (min(each), max(each)) for pair, each in times_s.items()} | dict.fromkeys(sorted(timed), (0.0, 0.0))
