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
}
_WORSE = {"first_train": "later", "last_train": "earlier"}
_KEPT: dict[Keep, str] = {
    "first_last": f"its first and last trains to within {phrases.minutes(END_LEEWAY_S)}",
    "gaps": f"its longest gaps to within {phrases.minutes(GAP_LEEWAY_S)}",
}


def readable(kind: Kind, seconds: int | None) -> str:
    """Write a commitment's value: a train's clock time, or a gap's length."""
    if seconds is None:
        return "no train"
    return hhmmss(seconds) if kind in _WORSE else phrases.minutes(seconds)


def sentence(railway: Railway, broken: Sequence[Commitment], keep: Collection[Keep]) -> str:
    """Say that the commitments are kept, or how many of each kind are broken, with the worst."""
    if not keep:
        return "It is not held to today's first and last trains or gaps, as day.keep is empty."
    if not broken:
        kept = listing(words for name, words in _KEPT.items() if name in keep)
        return f"It keeps today's commitments: every platform has {kept}."
    groups = [[each for each in broken if each.kind == kind] for kind in _NAMES]
    return f"It breaks today's commitments: {'; '.join(_group(railway, group) for group in groups if group)}."


def _group(railway: Railway, broken: Sequence[Commitment]) -> str:
    worst = max(broken, key=lambda each: math.inf if each.own_s is None else abs(each.own_s - each.today_s))
    kind, (station, direction) = worst.kind, worst.platform
    way = (
        f"towards {railway.stations[0 if direction else -1]}"
        if railway.is_one_line
        else f"going {DIRECTIONS[direction]}"
    )
    return (
        f"the {_NAMES[kind]} is {_WORSE.get(kind, 'longer')} at {counted(len(broken), 'platform')} "
        f"({'worst at ' * (len(broken) > 1)}{railway.stations[station]} {way}, "
        f"{readable(kind, worst.own_s)} against {readable(kind, worst.today_s)})"
    )


def table(railway: Railway, broken: Sequence[Commitment]) -> Table:
    """Return a row for each broken commitment."""
    rows = [
        (
            railway.stations[each.platform.station],
            DIRECTIONS[each.platform.direction],
            _NAMES[each.kind],
            readable(each.kind, each.today_s),
            readable(each.kind, each.own_s),
        )
        for each in broken
    ]
    headings = {"station": "Station", "direction": "Direction", "kind": "What", "today": "Today", "own": "This one"}
    columns = [Column(name, heading) for name, heading in headings.items()]
    return Table("commitments", "Broken commitments", columns, rows, phrases.which_way_is_up(railway))
