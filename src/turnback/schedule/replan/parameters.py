"""The numbers that tune a replan, as one value: `PARAMETERS`. The choices that the search varies are `Tactics`."""

from __future__ import annotations

from typing import NamedTuple

from turnback.basics.clock import HOUR_S


class Waits(NamedTuple):
    """How long trains are kept waiting, under any tactics."""

    halt_s: int = 120
    """A train whose next trip goes on the same way within this time stays at its platform."""
    at_platform_s: int = 240
    """The longest that a train stays at a platform to go on as a later trip."""
    for_swap_s: int = 600
    """The longest that a late train waits for another trip, rather than run its own."""
    on_track_s: int = 1200
    """The longest that a train waits for work on a turnback track."""
    with_riders_s: int = HOUR_S
    """A train that is to stand for longer sets its riders down."""
    lent_s: int = 2700
    """A train in a depot may be borrowed if its next trip is further off than this."""
    look_again_s: int = 60
    """How often a train with no work, or one that may lose its work, looks at what there is."""
    empty_margin: float = 1.5
    """An empty run is allowed so many times its least time, since it follows trains that stop."""


class Running(NamedTuple):
    """When a run of all the trains ends."""

    memory_s: int = 600
    """Longer than any headway: what trains did this long ago holds up no other."""
    trains_seen_ahead: int = 40
    """How far along a queue a train looks. On a ring a queue may have no head."""
    tries_a_second: int = 8
    """A train that has tried so often to move within one second waits for the next."""
    moves_a_call: int = 30
    moves_besides: int = 100_000
    """A day that takes more moves than these together has trains that wait for each other for ever."""
    after_service_s: int = 6 * HOUR_S
    """A train with no work stops looking for some this long after the last trip, or the incident."""
    trips_to_clear: int = 3
    """Trains that an incident held may be out for so many times the longest trip after it ends."""


class Prices(NamedTuple):
    """What counts beside riders' time. All but the first three are in orders."""

    over_plain: float = 10
    """Riders' time beyond the plain rule's counts so many times more."""
    order_share: float = 0.01
    """An order must save this share of what riders lose under the plain rule,"""
    order_s: float = 60
    """and at least this wait for the riders of an average trip."""
    hour_not_on_time: float = 1.0
    """For each hour from the incident until the service is back on time."""
    later_than_plain: float = 20.0
    """For being back on time later than the plain rule at all."""
    few_orders: int = 10
    each_order_over: float = 2.0
    """More, for each order beyond those few."""


class Effort(NamedTuple):
    """How far the search goes."""

    work: int = 20_000
    work_a_call: int = 10
    """Its work is so much, and so much more for each of the timetable's calls."""
    longest_estimate_s: int = 4 * HOUR_S
    """It looks at riders until the plain rule is back on time, but for no longer than this after an incident."""
    later_s: int = HOUR_S
    """A plan that is not back on time within this long after the plain rule is not followed further."""
    most_checked: int = 3
    """So many of its best plans are simulated over the whole day, and checked."""


class Parameters(NamedTuple):
    """All that tunes a replan."""

    waits: Waits = Waits()
    running: Running = Running()
    prices: Prices = Prices()
    effort: Effort = Effort()


PARAMETERS = Parameters()
