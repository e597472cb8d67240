"""What a scenario says of a timetable that is to be read."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from turnback.model.line import Line
from turnback.model.railway import Railway, railway_of_line
from turnback.readers.gtfs.stops import Station
from turnback.readers.spellings.station_names import StationNames, name_key


@dataclass(frozen=True)
class Wanted:
    """`place` names the scenario's ``[current]`` table in messages, and `routes` are a feed's."""

    line: Line
    place: str = "current"
    routes: Sequence[str] = ()
    date: dt.date | None = None
    demand_dates: Sequence[dt.date] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    leave_out: Sequence[str] = ()
    on: Railway | None = None
    has_fixed_trips: bool = False
    """Whether today's timetable will supply the fixed routes that this one lacks."""

    @property
    def railway(self) -> Railway:
        """The railway that the trips are to be laid on."""
        return self.on or railway_of_line(self.line)

    def names(self) -> StationNames:
        """Return the railway's stations, with the aliases."""
        names = StationNames(self.railway.stations)
        names.add_aliases(self.aliases, f"{self.place}.aliases")
        return names

    def placed(self, stations: Iterable[Station]) -> tuple[dict[Station, int], list[Station]]:
        """Return the railway's number for each of a feed's stations, and those that are neither on it nor left out."""
        names, leave_out = self.names(), set(map(name_key, self.leave_out))
        aliases = set(map(name_key, self.aliases))
        position, unknown = {}, []
        for station in dict.fromkeys(stations):
            spellings = (station.full_name, station.name)
            known = [name for name in spellings if name_key(name) in leave_out or names.find(name) is not None]
            if not known and name_key(station.id) in aliases:
                known = [station.id]
            if not known:
                unknown.append(station)
            elif name_key(known[0]) not in leave_out:
                position[station] = names.require(known[0], self.place)
        return position, unknown
