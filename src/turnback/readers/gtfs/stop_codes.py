"""A feed's stop_ids and stop_codes, as other names of a scenario's stations."""

from __future__ import annotations

from collections.abc import Collection

from turnback.basics.text import clean
from turnback.readers.gtfs.stops import Stops
from turnback.readers.spellings.station_names import StationNames, name_key


def station_codes(stops: Stops, names: StationNames, leave_out: Collection[str]) -> dict[str, str]:
    """Return the station that each id and code stands for, be it a parent's or a platform's.

    `names` knows the feed's names for the stations. An id comes before a code, and a code of two stations is left out.
    """
    ids: dict[str, str] = {}
    codes: dict[str, set[str]] = {}
    for stop, place in stations_by_stop(stops, names, leave_out).items():
        ids[name_key(stop)] = names.stations[place]
        if code := name_key(stops.fields(stop)["stop_code"]):
            codes.setdefault(code, set()).add(names.stations[place])
    return {code: stations.pop() for code, stations in codes.items() if len(stations) == 1} | ids


def stations_by_stop(stops: Stops, names: StationNames, leave_out: Collection[str]) -> dict[str, int]:
    """Return the place among `names` of each stop_id that has one."""
    left_out = set(map(name_key, leave_out))
    places: dict[str, int] = {}
    named = [(stop, name) for stop, name in stops.station_names().items() if _has_name(names, stop, name)]
    # Of several namesakes, the scenario calls all but one after a stop, which must be the first of them to be met.
    for stop, _ in sorted(named, key=lambda item: names.find(f"{item[1]} ({clean(item[0])})") is None):
        station = stops.station(stop)
        found = (names.find(name) for name in (station.full_name, station.name, station.id))
        place = next((i for i in found if i is not None), None)
        if place is not None and name_key(station.full_name) not in left_out:
            places[stop] = place
    return places


def _has_name(names: StationNames, stop: str, name: str) -> bool:
    return any(names.find(each) is not None for each in (name, f"{name} ({clean(stop)})", stop))
