"""Reading a table of headways by period. Periods go down or across, beside a headway for each kind of service."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from turnback.basics.clock import HOUR_S, Span
from turnback.basics.remarks import Remarks
from turnback.basics.text import fold, quote, squash
from turnback.errors import InputError
from turnback.readers.spellings.days import Days
from turnback.readers.spellings.times import close_span, read_span, read_when
from turnback.readers.spellings.titles import WAYS
from turnback.readers.tables.blocks import Sought
from turnback.readers.tables.headers import Roles, is_total
from turnback.readers.tables.table import Row, Table
from turnback.readers.timetable.sheets.cells import is_clock
from turnback.readers.timetable.sheets.headway_cells import HEADWAY, has_trains, read_headways_s, unit_of
from turnback.readers.timetable.sheets.labels import LEFT_OUT, Labels, role_of
from turnback.readers.timetable.sheets.listed import stated_days, unknown_stations
from turnback.readers.timetable.sheets.sheet import Sheet
from turnback.readers.timetable.sheets.titles import Titles, days_in, names_in
from turnback.readers.timetable.wanted import Wanted

_ROLES = Roles(
    start="{from,start,begin}{,s,time,hour} timefrom periodstart von beginn 开始{,时间}",
    end="{to,end,until,till}{,s,time,hour} timeto periodend bis ende 结束{,时间}",
    period="{,time}{period,band,slot}{,s} time{,s,ofday,range} hour{,s} zeit{,raum} 时段 时间段 时间 時間帯",
    origin="origin {from,start,first}{station,stop} 起点{,站} 始发站",
    destination="destination {to,end,last}{station,stop} 终点{,站} 终到站",
)
_BOTH_WAYS = ("", "both", "bothways", "bothdirections", "all", "eachway", "双向")
_LINE = re.compile(r"\bline\b")
_COMPASS = re.compile(r"bound|clockwise")


@dataclass(frozen=True)
class Period:
    """One service's headway in one period. With no `direction` or `towards`, it runs both ways."""

    place: str
    span: Span
    headway_s: float
    days: Days | None
    route: str
    direction: int | None = None
    towards: int | None = None
    ends: tuple[int, ...] = ()
    """The stations that it runs between, if they are named."""
    titled: str | None = None
    """The direction in its table's title or its sheet's name."""


def read_periods(sheets: Sequence[Sheet], wanted: Wanted, remarks: Remarks) -> list[Period]:
    """Return the periods that have trains, in all the sheets that are tables of headways."""
    periods: list[Period] = []
    for sheet in sheets:
        for way in (sheet, sheet.turned()):
            if found := _Reader(way, wanted, remarks).periods():
                periods += found
                break
    # One title such as "Alder to Elm" may only be the name of the line.
    if len({period.titled for period in periods} - {None}) < 2:
        return periods
    labels = Labels(wanted)
    return [_as_titled(period, labels) for period in periods]


def _as_titled(period: Period, labels: Labels) -> Period:
    """Return a period with its title's direction, unless it has one of its own."""
    if period.titled is None or period.direction is not None or period.towards is not None:
        return period
    direction, towards = _way(period.titled, labels, period.place, must_say=True)
    return replace(period, direction=direction, towards=towards)


def _header_row(table: Table) -> Row | None:
    """Return the row above the first that has a period."""
    for above, row in itertools.pairwise(table.head):
        if (
            any(is_clock(text) or (":" in text and _spans(text)) for text in row.cells)
            and sum(map(bool, row.cells)) > 1
        ):
            return above
    return None


def _way(text: str, labels: Labels, place: str, must_say: bool) -> tuple[int | None, int | None]:
    """Return the direction that a heading or a cell gives, or the station that it says trains run towards."""
    words = fold(text)
    name = re.split(r"(?<![a-z])(?:to|towards)[ _]", words)[-1]
    label = labels.read(words) or labels.read(name) or labels.read(re.sub(r" ?\([^(]*$", "", name))
    if label and label.station != LEFT_OUT and (must_say or name != words):
        return None, label.station
    if len(ways := {WAYS[word] for word in names_in(words, WAYS)}) == 1:
        return ways.pop(), None
    is_unknown = _COMPASS.search(words) or re.match(r"(to|towards) ", words)
    if is_unknown or (must_say and not ways and squash(words) not in _BOTH_WAYS):
        raise InputError(
            f'{place}: {quote(text)} does not say which way trains run. Write "to" and the station where they '
            'end, or "up" for the order of the stations table, "down" or "both".'
        )
    return None, None


def _spans(text: str) -> list[Span]:
    """Read ``07:00-09:00``, ``Peak (7-9am)``, or several of those in one cell."""
    spans = []
    for part in re.split(r"[,;&、，]|\band\b", text):
        when = read_when(part.strip())
        if when is None or when.start_s is None or when.end_s is None:
            return []
        spans.append((when.start_s, when.end_s))
    return spans


class _Reader:
    """Reads a sheet with its periods down. Each header begins a table."""

    def __init__(self, sheet: Sheet, wanted: Wanted, remarks: Remarks, words: str = "") -> None:
        self.sheet = sheet
        self.railway = wanted.railway
        self.remarks = remarks
        self.wanted = wanted
        self.labels = Labels(wanted)
        self.routes = [*(course.route for course in self.railway.courses), *wanted.routes]
        self.words = words
        """The sheet's name and its titles, which may give the unit."""

    def periods(self) -> list[Period]:
        if not self._headers():
            return []
        rows = self.sheet.turned().lines if self.sheet.is_turned else self.sheet.lines
        above = itertools.takewhile(lambda row: not any(map(is_clock, row)), rows)
        words = (text for row in above for text in row if sum(map(bool, row)) == 1 or HEADWAY.search(fold(text)))
        unit_words = " ".join([self.sheet.title, *words])
        titles = Titles(self.sheet, self.railway)
        periods: list[Period] = []
        sought = Sought(_header_row, is_known=lambda heading: _ROLES.of(heading) or self._is_service(heading))
        for part in self.sheet.side_by_side(sought):
            reader = _Reader(part, self.wanted, self.remarks, unit_words)
            headers = reader._headers()
            if not headers:
                self.remarks.assume(f"{part.table.name}: left out a table with no periods, beside the headways.")
            for header, end in itertools.pairwise([*headers, len(part.lines)]):
                periods += reader._table(header, end, titles)
        return periods

    def _headers(self) -> list[int]:
        return [line for line in range(len(self.sheet.lines) - 1) if self._is_header(line)]

    def _is_header(self, line: int) -> bool:
        cells = self.sheet.lines[line]
        if sum(map(bool, cells)) < 2 - (not cells[0]) or any(is_clock(text) or read_span(text) for text in cells):
            return False
        if not any(map(self._is_service, cells)):
            return False
        # Read the wrong way round, a table has periods side by side below what seem to be its headings.
        roles = self._roles(line)
        are_periods = [":" in text and bool(_spans(text)) for text in self.sheet.lines[line + 1]]
        if any(map(all, itertools.pairwise(are_periods))):
            return False
        # Or it has them below a headway of the table above.
        return any(
            role in ("start", "period") and not text[:1].isdecimal() for role, text in zip(roles, cells, strict=True)
        )

    def _roles(self, header: int) -> list[str]:
        """Return each column's role. One that holds spans is the period, whatever it is called."""
        below = [cells for cells in self.sheet.lines[header + 1 : header + 4] if any(cells)]
        roles = []
        for at, text in enumerate(self.sheet.lines[header]):
            role = (_ROLES.of(text) or (role_of(text),))[0]
            cells = [own[at] for own in below if own[at]]
            # The corner above the periods may name the line.
            is_corner = at == 0 and not HEADWAY.search(fold(text))
            if any(":" in cell and _spans(cell) for cell in cells) and (is_corner or not self._is_service(text)):
                role = "period"
            elif role in ("start", "end") and any(self.labels.read(cell) and not cell.isdecimal() for cell in cells):
                role = "origin" if role == "start" else "destination"
            roles.append(role)
        return roles

    def _is_service(self, heading: str) -> bool:
        """Return whether a heading is of headways: by that name, or by their days, direction or route."""
        text = fold(heading)
        if not text or _ROLES.of(text):
            return False
        if HEADWAY.search(text) or "frequency" in text or unit_of(text) == "tph":
            return True
        if re.search(r"riders|passengers|load|demand|trains|trips|cars|time", text):
            return False
        is_way = names_in(text, WAYS) or _COMPASS.search(text) or re.match(r"(to|towards) ", text)
        return bool(is_way or days_in(text, self.railway) or names_in(text, self.routes) or _LINE.search(text))

    def _table(self, header: int, end: int, titles: Titles) -> Iterator[Period]:
        cells, roles = self.sheet.lines, self._roles(header)
        time_at = roles.index("start" if "start" in roles else "period")
        lines = [line for line in range(header + 1, end) if not is_total(cells[line][time_at])]
        lines = [line for line in lines if sum(map(bool, cells[line])) > 1 or is_clock(cells[line][time_at])]
        services = [at for at, text in enumerate(cells[header]) if self._is_service(text)]
        services = [at for at in services if roles[at] in ("", "measure")]
        self._remark_on_gaps(header, lines, roles, services)
        read: set[Period] = set()
        for at in services:
            periods = list(self._column(header, lines, roles, at, titles))
            alike = {replace(period, place="", headway_s=0) for period in periods}
            # A table may give the same service both as a headway and as trains an hour.
            if unit_of(cells[header][at]) != "tph" or not alike <= read:
                yield from periods
            read |= alike

    def _remark_on_gaps(self, header: int, lines: list[int], roles: list[str], services: list[int]) -> None:
        """Name the columns of numbers that are not read, and the periods that have no headway."""
        sheet = self.sheet
        for at, heading in enumerate(sheet.lines[header]):
            if at not in services and not roles[at] and any(sheet.lines[line][at][:1].isdecimal() for line in lines):
                self.remarks.warn(
                    f'{sheet.place(header, at)}: {quote(heading)} is not read. If it holds headways, add "headway".'
                )
        # Where periods have only their starts, the last line is the closing time.
        for line in lines[: None if "end" in roles else -1] if services else ():
            if not any(re.search(r"\d|-", sheet.lines[line][at]) for at in services):
                self.remarks.warn(f"{sheet.place(line, services[0])}: there is no headway here, so no trains run.")

    def _column(self, header: int, lines: list[int], roles: list[str], at: int, titles: Titles) -> Iterator[Period]:
        """Yield the periods of one column of headways. A row outranks the heading, and that the titles."""
        sheet, heading = self.sheet, self.sheet.lines[header][at]
        routes = names_in(heading, self.routes) or [heading] * bool(_LINE.search(fold(heading)))
        way = _way(heading, self.labels, sheet.place(header, at), must_say=False)
        titled = titles.direction_at(header, at, self.labels.names)
        running = [line for line in lines if has_trains(sheet.lines[line][at])]
        for line, headway_s in zip(running, self._headways_s(header, running, at), strict=True):
            facts = {role: text for role, text in zip(roles, sheet.lines[line], strict=True) if text}
            place = sheet.place(line, at)
            direction, towards = way
            if "direction" in facts:
                direction, towards = _way(
                    facts["direction"], self.labels, sheet.place(line, roles.index("direction")), True
                )
            days = stated_days(facts.get("days", ""), place) or days_in(heading, self.railway)
            route = facts.get("route") or next(iter(routes), titles.route)
            ends = self._ends(facts, place)
            days = days or titles.days_at(line, at)
            for span in self._spans(line, lines, roles):
                yield Period(place, span, headway_s, days, route, direction, towards, ends, titled)

    def _ends(self, facts: dict[str, str], place: str) -> tuple[int, ...]:
        ends = []
        for name in (facts[role] for role in ("origin", "destination") if role in facts):
            if (label := self.labels.read(name)) is None or label.station == LEFT_OUT:
                raise unknown_stations([(place, name)], self.labels.names)
            ends.append(label.station)
        if len(ends) == 1:
            raise InputError(f"{place}: only one end of this service is named. Name both stations, or neither.")
        return tuple(ends)

    def _spans(self, line: int, lines: list[int], roles: list[str]) -> list[Span]:
        """Return a line's periods. One that has only a start lasts for its hour, or until the next line's."""
        cells = self.sheet.lines[line]
        for at in (at for at, role in enumerate(roles) if role == "period"):
            if spans := _spans(cells[at]):
                return spans
        at = roles.index("start" if "start" in roles else "period")
        start_s = self._clock(line, at)
        if "end" in roles:
            end_s = self._clock(line, roles.index("end"))
        elif any(squash(own[at]) in ("hour", "hours") for own in self.sheet.lines[:line]):
            end_s = start_s + HOUR_S
        elif line != lines[-1]:
            end_s = self._clock(lines[lines.index(line) + 1], at)
        else:
            raise InputError(
                f'{self.sheet.place(line, at)}: the period from {quote(cells[at])} has no end. Add a column "to", or '
                "a last row with the closing time and no headway."
            )
        if (span := close_span(start_s, end_s)) is None:
            raise InputError(f"{self.sheet.place(line, at)}: the period ends as it starts. Correct its times.")
        return [span]

    def _clock(self, line: int, at: int) -> int:
        text = self.sheet.lines[line][at]
        when = read_when(text)
        if when is None or when.start_s is None:
            raise InputError(
                f"{self.sheet.place(line, at)}: {quote(text)} is not a time. Give each period its clock times, like "
                "07:00 and 09:00."
            )
        return when.start_s

    def _headways_s(self, header: int, lines: list[int], at: int) -> list[float]:
        sheet = self.sheet
        cells = {sheet.place(line, at): sheet.lines[line][at] for line in lines}
        return read_headways_s(cells, sheet.lines[header][at], self.words, sheet.place(header, at), self.remarks)
