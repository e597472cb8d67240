"""What is added up as riders are simulated."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.clock import HOUR_S
from turnback.basics.compiled import by_reference, compiled_in_place
from turnback.timetable.calls import Calls
from turnback.timetable.connections import Changes
from turnback.timetable.riders import Riders


class Waits(NamedTuple):
    """Riders by their wait, in whole seconds. A range of seconds is entered at its two ends."""

    in_second: Floats
    step: Floats
    """The change, from this second on, in the riders that every second has besides."""


@by_reference
class Tally(NamedTuple):
    """Loads are of all riders, and the rest of those who count."""

    load: Floats
    """By call, as the train leaves."""
    staying: Floats
    alighting: Floats
    boarding: Floats
    boarding_wait_s: Floats
    """By call: the waits for this train."""
    left_behind: Floats
    """By call: those whom it is the first to refuse."""
    delivered_wait_s: Floats
    """By call: the whole waits of those who arrive."""
    delivered_from: Floats
    """As [origin, hour], like the next three."""
    waited_from_s: Floats
    saved_from_s: Floats
    stranded_from: Floats
    changing: Floats
    """By place: those who get off to change."""
    changed: Floats
    """As [place, route]: those of them who board."""
    changed_wait_s: Floats
    waits: Waits


def empty_tally(calls: Calls, changes: Changes, riders: Riders) -> Tally:
    """Return a tally of nobody."""
    by_call = len(calls.station)
    by_origin = (riders.trips.shape[1], (riders.span[1] - riders.span[0]) // HOUR_S)
    by_change = (len(changes.places), calls.route.max(initial=0) + 1)
    seconds = int(calls.leaves_s.max(initial=riders.span[0])) - riders.span[0] + 2
    return Tally(
        load=np.zeros(by_call),
        staying=np.zeros(by_call),
        alighting=np.zeros(by_call),
        boarding=np.zeros(by_call),
        boarding_wait_s=np.zeros(by_call),
        left_behind=np.zeros(by_call),
        delivered_wait_s=np.zeros(by_call),
        delivered_from=np.zeros(by_origin),
        waited_from_s=np.zeros(by_origin),
        saved_from_s=np.zeros(by_origin),
        stranded_from=np.zeros(by_origin),
        changing=np.zeros(len(changes.places)),
        changed=np.zeros(by_change),
        changed_wait_s=np.zeros(by_change),
        waits=Waits(np.zeros(seconds), np.zeros(seconds)),
    )


@compiled_in_place
def add_waits(waits: Waits, riders: float, shortest_s: float, longest_s: float) -> None:
    """Enter riders whose waits are spread evenly over a range."""
    top = len(waits.step) - 1
    first, last = min(max(int(shortest_s), 0), top), min(max(int(longest_s), 0), top)
    if first == last:
        waits.in_second[first] += riders
        return
    each_second = riders / (longest_s - shortest_s)
    waits.in_second[first] += each_second * (first + 1 - shortest_s)
    waits.in_second[last] += each_second * (longest_s - last)
    if last > first + 1:
        waits.step[first + 1] += each_second
        waits.step[last] -= each_second


def percentile_s(waits: Waits, share: float) -> float:
    """Return the wait that a share of riders do not exceed; 0 with no riders."""
    by_second = (waits.in_second + waits.step.cumsum()).clip(0)
    so_far = by_second.cumsum()
    if not so_far[-1]:
        return 0.0
    wanted = share * so_far[-1]
    second = int(np.searchsorted(so_far, wanted * (1 - 1e-12)))
    return float(second + 1 - (so_far[second] - wanted) / by_second[second])
