"""Loading a scenario and the files that it names."""

from __future__ import annotations

import datetime as dt
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from turnback.basics import limits
from turnback.basics.kept import Kept
from turnback.basics.remarks import Remarks
from turnback.basics.text import fold, printable, quote
from turnback.errors import InputError
from turnback.model.counts import Counts
from turnback.model.demand import Demand
from turnback.model.line import Line
from turnback.model.network import Network
from turnback.model.plan import Plan
from turnback.model.problem import Rules, Trains, Weights
from turnback.model.railway import Railway, Walk
from turnback.model.ridership import Ridership
from turnback.model.route_table import RouteTable, is_one_chain
from turnback.readers.demand.context import Reading
from turnback.readers.demand.files import read_counts
from turnback.readers.gtfs.change_times import change_times
from turnback.readers.gtfs.feed import Feed, is_feed
from turnback.readers.line.header_names import SECTION_ROLES, STATION_ROLES
from turnback.readers.line.sections import Sections
from turnback.readers.line.stations import read_lines
from turnback.readers.scenario.coded_demand import read_with_codes
from turnback.readers.scenario.demand_remarks import remark_on_demand, report_unknown
from turnback.readers.scenario.railway import fixed_routes, for_routes, railway_of, remark_on_railway, with_walks
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.scenario.selection import select_dates
from turnback.readers.scenario.timetables import Shelf, Timetables
from turnback.readers.settings.document import Document
from turnback.readers.settings.schema import CurrentSettings, DemandSettings, LineSettings, Settings, known_timezone
from turnback.readers.spellings.dates import read_dates
from turnback.readers.spellings.station_names import StationNames
from turnback.readers.tables.sources import Source, from_bytes, from_path
from turnback.readers.tables.table import Format
from turnback.readers.timetable.wanted import Wanted
from turnback.starter.example import example_files
from turnback.starter.template import SCENARIO

_CHOICE_KEYS = {"date", "period", "hours", "scale", "transfer_penalty_s", "synthetic", "allow_unknown"}
"""Keys of [demand] that do not change how its files are read."""


def load(
    path: str | os.PathLike[str] | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    date: str | dt.date | Iterable[str | dt.date] | None = None,
    period: str | None = None,
) -> Scenario:
    """Read a scenario file and its tables. With no path, return the built-in example, whose demand is synthetic.

    `overrides` maps dotted keys to values, such as ``{"trains.fleet": 40}``. `date` and `period` stand for
    ``demand.date`` and ``demand.period``. Raises `InputError` for anything that cannot be used.
    """
    loader, changes = loader_of(path), dict(overrides or {})
    if path is None and "line.stations" in changes:
        changes.setdefault("current.timetable", None)  # the example's is no timetable of another line
    if date is not None:
        changes["demand.date"] = date if isinstance(date, str | dt.date) else list(date)
    if period is not None:
        changes["demand.period"] = period
    return loader.load(Document.read(loader.source, loader.remarks).overriding(changes))


def loader_of(path: str | os.PathLike[str] | None) -> Loader:
    """Return the loader of a scenario file, or with no path that of the built-in example."""
    if path is not None:
        return Loader(from_path(Path(path)), Path(path).parent)
    files = {name: from_bytes(f"built-in {name}", content) for name, content in example_files().items()}
    return Loader(files[SCENARIO], Path(), files)


def _matching(pattern: Path) -> list[Path]:
    found = pattern.parent.glob(re.sub(r"\*+", "*", pattern.name))
    return sorted(path for path in found if not path.name.startswith((".", "~$")))


@dataclass(frozen=True)
class _HeldCounts:
    """Demand that was read, and what that reading depends on. `ways` and `feed` are None if they played no part."""

    counts: Counts
    remarks: Remarks
    key: object
    ways: object
    feed: object


@dataclass
class Loader:
    """Builds scenarios from one scenario file, and keeps the last lines, demand and timetable that it read."""

    source: Source
    folder: Path
    built_in: Mapping[str, Source] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)
    _lines: Kept = field(default_factory=lambda: Kept(1))
    _change_times: Kept = field(default_factory=lambda: Kept(1))
    _counts: _HeldCounts | None = None
    _demand: Kept = field(default_factory=lambda: Kept(1))
    _shelf: Shelf = field(default_factory=dict)

    def load(self, document: Document) -> Scenario:
        """Check the settings and read the tables."""
        settings = document.settings()
        if self.source.path is None and _has_idle_budget(settings, document):
            return self.load(document.overriding({"day.max_train_km": None}))
        line_sources, table, remarks = self._table(settings.line, document)
        for_riders = table.for_riders()
        network = Network(tuple(table.lines[number] for number in for_riders))
        names = StationNames(network.stations)
        names.add_aliases(settings.demand.aliases, document.place("demand.aliases"))
        links = [
            [network.stations[names.require(name, document.place("line.interchanges"))] for name in pair]
            for pair in settings.line.interchanges
        ]
        network = replace(network, links=tuple((one, other) for one, other in links))
        railway, today, about_railway = self._railway(table, network.links, settings, document)
        walks = [(railway.stations[one], railway.stations[other]) for one, other in railway.walks if one < other]
        network = replace(network, links=(*network.links, *(pair for pair in walks if not _is_among(pair, network))))
        line = railway.courses[0].line
        on = None if _is_bare_line(railway, settings.line) else railway
        current = _current(today, line, document)

        sources = [s for name in settings.demand.file for s in self.find(name, document.place("demand.file"))]
        _refuse_twice(sources, document)
        stations = [network.index[name] for name in _planned_stations(railway)]
        prior_ods = [s for name in settings.demand.seed for s in self.find(name, document.place("demand.seed"))]
        timezone = settings.day.timezone or _timezone_of(self._today_feed(today))
        reading = Reading(settings.demand, names, stations, timezone, Remarks(), network, is_one_chain(railway))
        timetables = self._timetables(today, line, on, document)
        counts, read = self._read(sources, prior_ods, reading, timetables)
        remarks = self.remarks + remarks + about_railway + read
        report_unknown(counts, settings, remarks)
        demand = self._routed(counts, network, settings.demand)
        remark_on_demand(demand, settings, remarks)
        dates = select_dates(settings.demand, counts, document, remarks)
        everything = [self.source, *line_sources, *sources, *prior_ods]
        timetables = timetables.on(dates)
        named = [(s.name, s.path) for s in everything]
        if file := timetables.file:
            named.append((printable(str(file)), file) if isinstance(file, Path) else (file.name, None))
        return Scenario(
            line=line,
            trains=Trains(**dict(settings.trains)),
            rules=Rules(**dict(settings.rules)),
            weights=Weights(**dict(settings.weights)),
            current=current,
            settings=settings,
            ridership=Ridership(demand, for_riders.index(table.first), dates, settings.demand.scale, on),
            timetables=timetables,
            document=document,
            remarks=remarks,
            inputs=tuple(dict.fromkeys(name for name, _ in named)),
            paths=tuple(path.resolve() for _, path in named if path),
            reload=self.load,
            on=on,
        )

    def stations(self, document: Document) -> tuple[str, ...]:
        """Return the first planned line's stations, without reading any demand."""
        table = self._table(document.settings().line, document)[1]
        return table.lines[table.first].stations

    def _table(self, line: LineSettings, document: Document) -> tuple[list[Source], RouteTable, Remarks]:
        names = {"line.stations": line.stations} | ({"line.sections": line.sections} if line.sections else {})
        sources = [self._one(name, document.place(key)) for key, name in names.items()]

        def read() -> tuple[RouteTable, Remarks]:
            words = [*STATION_ROLES.words, *SECTION_ROLES.words, *(depot.station for depot in line.depots)]
            form = Format("line", line.encoding, line.decimal, line.stations_sheet, words, Remarks())
            sections = Sections(sources[1], replace(form, sheet=line.sections_sheet)) if line.sections else None
            return read_lines(sources[0], form, sections, line, document.place), form.remarks

        contents = tuple(source.whole(limits.SMALL_TABLE_BYTES) for source in sources)
        key = line.model_dump_json(exclude={"turnbacks", "turnaround_s", "change_s", "walks", "tracks"})
        return sources, *self._lines((key, line.turnbacks is None, contents), read)

    def _railway(
        self, table: RouteTable, interchanges: Sequence[tuple[str, str]], settings: Settings, document: Document
    ) -> tuple[Railway, CurrentSettings, Remarks]:
        """Return the railway, and ``[current]`` with the aliases of its stations only."""
        today, remarks = settings.current or CurrentSettings(), Remarks()
        feed = self._today_feed(today) if len(table.lines) > 1 else None
        fixed = fixed_routes(table, settings.line, feed is not None, document)
        elsewhere = StationNames(table.stations_off([*table.planned, *fixed]))
        line = for_routes(settings.line, elsewhere, remarks)
        aliases = {alias: name for alias, name in today.aliases.items() if elsewhere.find(name) is None}
        today = today.model_copy(update={"aliases": aliases})
        railway = railway_of(table, fixed, line, document)
        in_feed: dict[tuple[int, int], Walk] = {}
        if feed and not railway.is_one_line and settings.line.change_s is None:
            names = StationNames(railway.stations)
            names.add_aliases(today.aliases, document.place("current.aliases"))
            key = (feed, railway.stations, repr(today.aliases))
            try:
                in_feed = self._change_times(key, lambda: change_times(Feed(feed, Remarks()), names))
            except InputError as error:
                remarks.warn(f"transfers.txt is left out: {error}")
        railway = with_walks(railway, line, interchanges, in_feed, document)
        remark_on_railway(railway, settings.line, bool(in_feed), remarks)
        return railway, today, remarks

    def _today_file(self, current: CurrentSettings) -> Path | Source | None:
        name = current.timetable
        return (self.built_in.get(name) or self.path(name)) if name else None

    def _today_feed(self, current: CurrentSettings) -> Path | Source | None:
        """Return today's timetable if it is a feed. A file that cannot be read is refused once it is needed."""
        with suppress(InputError):
            if (file := self._today_file(current)) and is_feed(file):
                return file
        return None

    def _timetables(self, current: CurrentSettings, line: Line, on: Railway | None, document: Document) -> Timetables:
        written = [current.date.removesuffix(" 00:00:00")] if current.date else []
        date = read_dates(dict.fromkeys(written, document.place("current.date")), None)
        place = f"{document.name}, key current"
        first = date[0] if date else None
        wanted = Wanted(line, place, current.route, first, (), current.aliases, current.leave_out, on)
        return Timetables(wanted, self._today_file(current), self._shelf)

    def path(self, name: str) -> Path:
        """Return the place of a file that the scenario names."""
        return self.folder / (name if os.path.lexists(self.folder / name) else name.replace("\\", "/"))

    def find(self, name: str, place: str) -> list[Source]:
        """Return the file of that name, or all that match it as a pattern."""
        if name in self.built_in:
            return [self.built_in[name]]
        path = self.path(name)
        matches = _matching(path) if "*" in path.name and not os.path.lexists(path) else []
        return [from_path(match, place) for match in matches or [path]]

    def _one(self, name: str, place: str) -> Source:
        source, *others = self.find(name, place)
        if others:
            raise InputError(f"{place}: {quote(name)} matches {len(others) + 1} files. Name one.")
        return source

    def _read(
        self, sources: list[Source], prior_ods: list[Source], reading: Reading, timetables: Timetables
    ) -> tuple[Counts, Remarks]:
        keys = reading.settings.model_dump(exclude=_CHOICE_KEYS)
        key = (keys, reading.names.stations, reading.line_stations, reading.is_chain, reading.timezone)
        # An estimate also rests on the ways over the network.
        lines = [(line.stations, line.km.tobytes(), line.runs_s.tobytes()) for line in reading.network.lines]
        ways = (reading.settings.transfer_penalty_s, reading.network.links, lines)
        feed = (timetables.file, timetables.wanted.aliases, timetables.wanted.leave_out)
        held = self._counts
        if held is None or held.key != key or held.ways not in (None, ways) or held.feed not in (None, feed):
            counts, remarks, coded = read_with_codes(
                partial(read_counts, sources, prior_ods=prior_ods), reading, timetables
            )
            held = _HeldCounts(counts, remarks, key, ways if counts.estimated else None, feed if coded else None)
            self._counts = held
        return held.counts, held.remarks

    def _routed(self, counts: Counts, network: Network, settings: DemandSettings) -> Demand:
        # Counts and lines are equal only to themselves, so whatever is read again is routed again.
        key = counts, network.lines, network.links, settings.time, settings.transfer_penalty_s
        return self._demand(key, lambda: Demand(counts, network, settings.time, settings.transfer_penalty_s))


def _timezone_of(feed: Path | Source | None) -> str | None:
    """Return a feed's time zone, if it states a known one. A feed that cannot be read is refused once it is needed."""
    if feed is not None:
        with suppress(InputError, ValueError):
            stated = Feed(feed, Remarks()).table("agency.txt", ["agency_timezone"])["agency_timezone"]
            return known_timezone(next(filter(None, stated), ""))
    return None


def _has_idle_budget(settings: Settings, document: Document) -> bool:
    """Return whether overrides took away today's timetable, and left the built-in example's budget of its km."""
    has_today = bool(settings.current and settings.current.timetable)
    return settings.day.max_train_km == "current" and not has_today and not document.overrides("day.max_train_km")


def _is_bare_line(railway: Railway, settings: LineSettings) -> bool:
    return railway.is_one_line and not (railway.tracks or settings.walks or settings.change_s)


def _is_among(pair: tuple[str, str], network: Network) -> bool:
    return pair in network.links or pair[::-1] in network.links


def _planned_stations(railway: Railway) -> list[str]:
    return list(dict.fromkeys(name for course in railway.courses if course.planned for name in course.line.stations))


def _current(current: CurrentSettings, line: Line, document: Document) -> Plan | None:
    if current.full is None:
        return None
    place, names = document.place("current.short_turn"), StationNames(line.stations)
    full = (current.full.up, current.full.down)
    short = (current.short.up, current.short.down) if current.short else (0, 0)
    ends = sorted({names.require(name, place, f" on line {quote(line.name)}") for name in current.short_turn})
    if current.short_turn and current.short is None:
        raise InputError(f"{place}: the short turn has no trains. Add short = {{ up = 6, down = 6 }}, or remove it.")
    if not any(short):
        return Plan.of(0, 0, full, short)
    if len(ends) != 2 or len(current.short_turn) != 2 or ends == [0, line.size - 1]:
        raise InputError(
            f"{place}: {quote(', '.join(current.short_turn))} is not a short turn. Name two different stations that "
            "are not both terminals, or remove current.short.",
            keys=["current.short"],
        )
    return Plan.of(ends[0], ends[1], full, short)


def _refuse_twice(sources: list[Source], document: Document) -> None:
    seen = set()
    for source in sources:
        if (identity := source.path.resolve() if source.path else fold(source.name)) in seen:
            place = document.place("demand.file")
            raise InputError(f"{place}: {source.name} is named twice, which would double its trips. Name it once.")
        seen.add(identity)
