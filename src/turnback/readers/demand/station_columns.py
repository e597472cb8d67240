"""Which column is which in a table with one station in each row: counts at stations, or single taps."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from turnback.basics.text import listing, quote
from turnback.errors import InputError
from turnback.readers.demand.captions import Captions
from turnback.readers.demand.columns import Columns
from turnback.readers.demand.count_column import count_column, name_unused_numbers
from turnback.readers.demand.gate_words import ENTRY, EXIT, gate_of, split_gate
from turnback.readers.demand.layout import Layout, named_columns
from turnback.readers.demand.period_columns import Periods, period_columns, period_titles
from turnback.readers.demand.time_roles import WHEN_ROLES, are_instants, named_times, unnamed_times
from turnback.readers.tables.headers import Header
from turnback.readers.tables.numbers import is_number

_GATES = (ENTRY, EXIT)
_Counts = Periods | int | None
"""Where the entries or the exits are: in a column for each period, in one column, or one in each row."""


@dataclass(frozen=True)
class StationColumns:
    """How to read the table's entries and its exits, each as trips from a station to itself.

    `roles` has the station, and any of kind, card, direction and line. With a card, each row is one tap.
    """

    layout: Layout
    parts: dict[str, Columns]
    roles: dict[str, int]


def station_columns(layout: Layout) -> StationColumns | None:
    """Recognise a table of entries and exits. Counts by station and period that say neither are refused."""
    settings = layout.reading.settings
    found = layout.roles()
    given = named_columns(layout.reading)
    stations = layout.station_columns()
    titled = [i for i in found.get("station", ()) if i in stations or "station" in given]
    if not (titled or stations) or settings.rows in ("origin", "destination"):
        return None
    station = max(titled or stations, key=layout.stations_in)
    times, hourly = named_times(layout, found)
    roles = {"station": station} | {r: found[r][0] for r in ("card", "direction", "line") if r in found}
    when = {i for role in WHEN_ROLES for i in found.get(role, ())}
    others = layout.others({*stations * (not layout.is_numeric(station)), *roles.values(), *times.values(), *when})
    counts = _by_titles(layout, others, "time" in times)
    if not counts:
        titles = {i: layout.row.cells[i] for i in others if "time" not in times}
        kind = layout.kind_column([*others, *found.get("direction", ())])
        gates = _GATES if kind is not None else _by_context(layout, station)
        if not gates:
            _refuse_unmarked(layout, station, titles, "time" in times and bool(others))
            return None
        if kind is not None:
            roles = {role: i for role, i in roles.items() if i != kind} | {"kind": kind}
        counts = dict.fromkeys(gates, period_columns(layout, titles, False) or None)
    periods = [i for own in counts.values() if isinstance(own, Periods) for i in own.columns]
    plain = [own for own in counts.values() if isinstance(own, int)]
    spoken_for = {*roles.values(), *periods, *plain, *found.get("count", ()), *found.get("weight", ())}
    others = [i for i in others if i not in spoken_for]
    others = [i for i in others if not (layout.is_numeric(i) and gate_of(layout.row.cells[i], settings.columns))]
    counted = bool(periods or plain or "count" in found)
    times |= unnamed_times(layout, times, others, True, counted=counted, timed=bool(periods))
    others = [i for i in others if i not in times.values()]
    stamped = are_instants(layout, times.get("time"))
    if not counted and stamped and "card" not in roles:
        roles |= _card_column(layout, others)
    if not (periods or plain) and (counted or "card" not in roles):
        count = count_column(layout, found, others, stamped, True)
        counts, plain = dict.fromkeys(counts, count), [] if count is None else [count]
    used = [*stations, *roles.values(), *times.values(), *periods, *plain]
    name_unused_numbers(layout, found, used, bool(periods or plain))
    unused = [i for i in others if i not in used]
    parts = {gate: _part(layout, gate, own, roles, times) for gate, own in counts.items()}
    parts = {gate: replace(part, hourly=hourly, unused=unused) for gate, part in parts.items()}
    return StationColumns(layout, parts, roles)


def _part(layout: Layout, gate: str, counts: _Counts, roles: dict[str, int], times: dict[str, int]) -> Columns:
    """Return how to read the entries, or the exits."""
    columns = {"origin": roles["station"], "destination": roles["station"], **times}
    if isinstance(counts, int):
        columns["count"] = counts
    words = layout.reading.settings.columns
    tests = {roles["kind"]: lambda cell: gate_of(cell, words) == gate} if "kind" in roles else {}
    periods = counts if isinstance(counts, Periods) else Periods()
    return Columns(Header.of(layout.table, layout.row, columns), layout, periods, False, [], tests)


def _by_titles(layout: Layout, others: list[int], has_time: bool) -> dict[str, _Counts]:
    """Return the columns whose titles say that they hold entries, and those that hold exits."""
    words, counts = layout.reading.settings.columns, dict[str, _Counts]()
    said = {i: split_gate(layout.row.cells[i], words) for i in others if layout.is_numeric(i)}
    for gate, word in zip(_GATES, (words.entries, words.exits), strict=True):
        rests = {i: rest for i, (own, rest) in said.items() if own == gate}
        if word and word.isdecimal() and not words.kind and (index := layout.index_of(word)) in said:
            rests = {index: ""}
        if periods := period_columns(layout, {} if has_time else rests, False):
            counts[gate] = periods
        elif len(plain := [i for i, rest in rests.items() if not rest] or list(rests)) > 1:
            raise InputError(
                f"{layout.place()}: columns {listing(map(layout.name, plain), 5)} could all be the {gate}. Name one "
                f"with demand.columns.{gate}, list the others in demand.ignore, or give them clock times in "
                "[demand.periods] if they are periods.",
                keys=["demand.columns", "demand.ignore", "demand.periods"],
            )
        elif plain:
            counts[gate] = plain[0]
    return counts


def _by_context(layout: Layout, station: int) -> tuple[str, ...]:
    """Return which of the two a whole table holds, by the nearest text that says: its titles, its sheet or its file."""
    captions = Captions.of(layout.table, layout.row.number, layout.row.at(station))
    gate = captions.first(lambda text: gate_of(text, layout.reading.settings.columns))
    return (gate,) if gate else ()


def _refuse_unmarked(layout: Layout, station: int, others: dict[int, str], long: bool) -> None:
    periods = period_titles(layout, others, False)
    titles = [re.sub(r"\D+", " ", title).strip() for i, title in enumerate(layout.row.cells) if i != station and title]
    rows = [row for row in layout.below if row.at(station)]
    # A matrix may number its columns. Nobody rides from a station to itself.
    if all(map(is_number, periods.values())) and len(periods) == len(rows) and not long:
        diagonal = [row.at(i) for row, i in zip(rows, periods, strict=True)]
        if next(iter(periods.values()), "") == "1" or 2 * sum(cell in ("", "0", "-") for cell in diagonal) > len(rows):
            return
    timed = [title for title in layout.row.cells if re.search(r"\d:\d\d|\d-\d|\d[시時时]", title)]
    if len(periods) > 1 or long or (len(timed) > 1 and any(titles)):
        such = f" (such as {quote(next(iter(periods.values()), None) or timed[0])})" if not long else ""
        raise InputError(
            f"{layout.place()}: this seems to hold counts by station and time{such}, with no destinations. An OD can "
            "be estimated from entries and exits together: give both, and name the words that mark each, in a header, "
            "a cell or a file's name, with demand.columns.entries and demand.columns.exits. If it is a matrix of "
            'trips, in the order of its rows, set demand.rows = "origin".',
            keys=["demand.columns", "demand.rows"],
        )


def _card_column(layout: Layout, others: list[int]) -> dict[str, int]:
    """Return the card among the columns left over in a table of single taps, if there is one."""
    if len(others) > 1:
        raise InputError(
            f"{layout.place()}: no column is known as the card, but {listing(map(layout.name, others), 5, 'or')} "
            "may be. Name it with demand.columns.card, or list those that are not in demand.ignore.",
            keys=["demand.columns", "demand.ignore"],
        )
    for index in others:
        layout.reading.remarks.assume(f"{layout.place(index)} is taken as the card (demand.columns.card).")
    return {"card": others[0]} if others else {}
