"""A train as it is run: where it is, and what it has done."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum, auto

from turnback.schedule.replan.blocks import Call, Group
from turnback.timetable.trip import Trip

LONG_AGO_S = -(10**9)
FOR_EVER_S = 10**9


class State(Enum):
    """Where a train is."""

    STANDING = auto()
    """On a turnback track or in a depot."""
    RUNNING = auto()
    CALLING = auto()
    ENDING = auto()
    """At a platform, at the end of a trip or of as much of it as it works."""


# Looking a member up in its Enum would take a tenth of the time of a move.
STANDING, RUNNING, CALLING, ENDING = State


@dataclass(eq=False, slots=True)
class Piece:
    """Some calls in a row of one trip, as one train makes them."""

    train: str
    is_empty: bool
    calls: list[Call] = field(default_factory=list)
    arrivals: list[int] = field(default_factory=list)
    departures: list[int] = field(default_factory=list)


@dataclass(eq=False, slots=True)
class Train:
    """A spare has no name until it comes out."""

    name: str
    group: Group
    station: int
    """Where it stands, or last stood."""
    is_feed: bool
    call: Call | None = None
    """The call that it is at or is running to; or, when standing, the one that it is to start from."""
    state: State = State.STANDING
    leaves_s: int = LONG_AGO_S
    """When it is expected to leave that call. It may yet be later."""
    due_s: int = LONG_AGO_S
    """When running, the earliest that it can arrive."""
    wakes_s: int = LONG_AGO_S
    """When it next tries to move."""
    last: Call | None = None
    """The call at which its last piece ended."""
    left_s: int = LONG_AGO_S
    """When it left that call."""
    then: Call | None = None
    """The call that it is to start from next, if that is not the next of its block."""
    has_ended_its_day: bool = False
    takes_a_track: bool = False
    pieces: list[Piece] = field(default_factory=list)
    kept: list[tuple[str, Trip]] = field(default_factory=list)
    """The trips that it runs whole and on time, before and after the trouble, each with the train's name then."""

    @property
    def is_starting(self) -> bool:
        """Whether it is at the first platform of a piece, from which it can only go on."""
        return self.state is CALLING and len(self.pieces[-1].calls) == 1

    @property
    def is_on_time(self) -> bool:
        """Whether it is expected to leave a published call as published."""
        return self.call is not None and self.call.block is not None and self.leaves_s <= self.call.departs_s
