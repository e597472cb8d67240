"""Today's commitments in words: which a timetable keeps, and which it breaks."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from turnback.basics.clock import hhmmss, span_label
from turnback.basics.text import counted, listing
from turnback.model.line import DIRECTIONS
from turnback.model.railway import Railway
from turnback.timetable.commitments import DAYTIME, END_LEEWAY_S, GAP_LEEWAY_S, Commitment, Keep, Kind
from turnback.views import phrases
from turnback.views.page import Column, Table

_BY_DAY = f"longest gap in {span_label(*DAYTIME)}"
_NAMES: dict[Kind, str] = {
    "first_train": "first train",
    "last_train": "last train",
    "longest_gap": "longest gap",
    "longest_daytime_gap": _BY_DAY,
    "last_connection": "last connection",
}
_WORSE = {"first_train": "later", "last_train": "earlier"}
_KEPT: dict[Keep, str] = {
    "first_last": f"its first and last trains to within {phrases.minutes(END_LEEWAY_S)}",
    "gaps": f"its longest gaps to within {phrases.minutes(GAP_LEEWAY_S)}",
}


def readable(kind: Kind, seconds: int | None) -> str:
    """Write a commitment's value: a train's clock time, a gap's length, or a connection's margin."""
    if seconds is None:
        return "no train"
    if kind == "last_connection":
        return f"{phrases.minutes(abs(seconds))} {'short' if seconds < 0 else 'to spare'}"
    return hhmmss(seconds) if kind in _WORSE else phrases.minutes(seconds)


def sentence(railway: Railway, broken: Sequence[Commitment], keep: Collection[Keep]) -> str:
    """Say that the commitments are kept, or how many of each kind are broken, with the worst."""
    if not keep:
        return "It is not held to today's first and last trains or gaps, as day.keep is empty."
    if not broken:
        kept = listing(words for name, words in _KEPT.items() if name in keep)
        if railway.is_one_line:
            return f"It keeps today's commitments: every platform has {kept}."
        connections = " Every last connection that works today still does." * ("first_last" in keep)
        return f"It keeps today's commitments: every platform and every direct service has {kept}.{connections}"
    groups = [[each for each in broken if each.kind == kind] for kind in _NAMES]
    return f"It breaks today's commitments: {'; '.join(_group(railway, group) for group in groups if group)}."


def _group(railway: Railway, broken: Sequence[Commitment]) -> str:
    worst = max(broken, key=lambda each: math.inf if each.own_s is None else abs(each.own_s - each.today_s))
    kind, platforms = worst.kind, len({each.platform for each in broken})
    worse = "lost" if kind == "last_connection" else _WORSE.get(kind, "longer")
    return (
        f"the {_NAMES[kind]} is {worse} at {counted(platforms, 'platform')} "
        f"({'worst at ' * (len(broken) > 1)}{railway.stations[worst.platform.station]} {_whither(railway, worst)}, "
        f"{readable(kind, worst.own_s)} against {readable(kind, worst.today_s)})"
    )


def _whither(railway: Railway, commitment: Commitment) -> str:
    names, platform = railway.stations, commitment.platform
    if commitment.destination is not None:
        return f"direct to {names[commitment.destination]}"
    if commitment.origin is not None:
        return f"from {names[commitment.origin]} towards {names[platform.toward]}"
    return f"towards {names[(0 if platform.direction else -1) if railway.is_one_line else platform.toward]}"


def direction_of(railway: Railway, commitment: Commitment) -> str:
    """Say which trains a commitment is of: up or down on a line, and by where they go on a railway."""
    return DIRECTIONS[commitment.platform.direction] if railway.is_one_line else _whither(railway, commitment)


def table(railway: Railway, broken: Sequence[Commitment]) -> Table:
    """Return a row for each broken commitment."""
    rows = [
        (
            railway.stations[each.platform.station],
            direction_of(railway, each),
            _NAMES[each.kind],
            readable(each.kind, each.today_s),
            readable(each.kind, each.own_s),
        )
        for each in broken
    ]
    headings = {"station": "Station", "direction": "Direction", "kind": "What", "today": "Today", "own": "This one"}
    columns = [Column(name, heading) for name, heading in headings.items()]
    return Table(
        "commitments", "Broken commitments", columns, rows, phrases.which_way_is_up(railway) * railway.is_one_line
    )
