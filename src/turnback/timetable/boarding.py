"""Who gets on which train: every departure in turn, first come first served.

Riders are a fluid, in parcels that came evenly over some time. A parcel is always on the list of the next departure
that it would take. When it boards, the timetable says when it gets off, so it is delivered or joins its next queue at
once, and trains carry only totals.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from turnback.basics import limits
from turnback.basics.arrays import Bools, Floats
from turnback.basics.clock import HOUR_S
from turnback.basics.compiled import by_reference, compiled_in_place
from turnback.errors import InputError
from turnback.timetable.calls import Calls
from turnback.timetable.connections import NO_CALL, Changes, Offers
from turnback.timetable.journeys import ARRIVE, STAY, Choices
from turnback.timetable.parcels import (
    NONE,
    Parcel,
    Store,
    last_to_fit,
    new_parcel,
    overflowed,
    release,
    share_up_to,
    split_off,
    store_for,
    wait_for,
)
from turnback.timetable.riders import EARLY_S, TIMED_GAP_S, Riders
from turnback.timetable.tally import Tally, add_waits, empty_tally

NOBODY = 1e-9
_SAME_RATE = 1e-12
"""The slices of one count differ by rounding alone, which is less than this share."""
_INSTANT_S = 1e-3
"""Riders who join a queue at one moment have places within this time after it."""
_PARCELS_PER_PAIR = 64
"""A first guess at the room needed. Room that is never used costs no memory."""


@by_reference
class Service(NamedTuple):
    """The trains, and what riders make of them."""

    calls: Calls
    offers: Offers
    changes: Changes
    choices: Choices
    capacity: float


@by_reference
class _Entering(NamedTuple):
    """The arrays of `Riders`, and how far the day has got."""

    edges_s: Floats
    trips: Floats
    offsets_s: Floats
    counted: Bools
    start_s: float
    end_s: float
    last_train_s: Floats
    """The latest departure of use, as [origin, destination]."""


def board_all(service: Service, riders: Riders) -> tuple[Tally, Bools]:
    """Run the day. Return the tally, and which pairs of stations have any train, as [origin, destination]."""
    size = riders.trips.shape[1]
    parcels = _PARCELS_PER_PAIR * size**2
    while True:
        entering = _Entering(
            edges_s=riders.edges.astype(float),
            trips=np.ascontiguousarray(riders.trips, dtype=float),
            offsets_s=np.ascontiguousarray(riders.offsets_s, dtype=float),
            counted=np.ones((size, size), dtype=bool) if riders.counted is None else riders.counted,
            start_s=float(riders.span[0]),
            end_s=float(riders.span[1]),
            last_train_s=np.full((size, size), -np.inf),
        )
        store = store_for(len(service.calls.station), min(parcels, limits.WAITING_GROUPS))
        tally = empty_tally(service.calls, service.changes, riders)
        if _run(service, entering, store, tally):
            return tally, np.isfinite(entering.last_train_s)
        if parcels >= limits.WAITING_GROUPS:
            raise InputError(
                f"Over {limits.WAITING_GROUPS:,} groups of riders wait at once, which is the limit. The trains are far "
                "too small for the demand: check trains.capacity and demand.scale."
            )
        parcels *= 4


@compiled_in_place
def _run(service: Service, entering: _Entering, store: Store, tally: Tally) -> bool:
    """Return False if the store is too small."""
    calls = service.calls
    for call in calls.in_order:
        if call > 0 and calls.goes_on[call - 1]:
            staying = tally.load[call - 1] - tally.alighting[call]
            tally.staying[call] = tally.load[call] = staying if staying > NOBODY else 0.0
        if calls.takes_on[call]:
            offer = service.offers.by_call[service.offers.start[call]]
            for destination in range(len(entering.counted)):
                if service.choices.boards[destination, offer]:
                    _enter(calls, entering, store, call, offer, destination)
            _depart(service, entering.counted, store, tally, call)
        if overflowed(store):
            return False
    return True


@compiled_in_place
def _enter(calls: Calls, entering: _Entering, store: Store, call: int, offer: int, destination: int) -> None:
    """Queue the riders who have come since the last train of use to them, in a parcel for each rate and hour."""
    origin = calls.station[call]
    leaves_s = calls.leaves_s[call]
    edges_s = entering.edges_s
    before_s = entering.last_train_s[origin, destination]
    gap_s = EARLY_S if before_s == -np.inf else leaves_s - before_s
    entering.last_train_s[origin, destination] = leaves_s
    offset_s = entering.offsets_s[int(destination < origin), origin]
    since_s = max(leaves_s - gap_s, entering.start_s, edges_s[0] + offset_s)
    end_s = min(leaves_s, entering.end_s, edges_s[-1] + offset_s)
    piece = _slice_at(edges_s, since_s - offset_s)
    while since_s < end_s:
        hour = int((since_s - entering.start_s) / HOUR_S)
        latest_s = min(end_s, entering.start_s + (hour + 1) * HOUR_S)
        rate = _riders_a_second(entering, piece, origin, destination)
        while edges_s[piece + 1] + offset_s < latest_s:
            if abs(_riders_a_second(entering, piece + 1, origin, destination) - rate) > _SAME_RATE * rate:
                break
            piece += 1
        until_s = min(latest_s, edges_s[piece + 1] + offset_s)
        riders = rate * (until_s - since_s)
        if riders > 0:
            number = new_parcel(store)
            parcel = store.parcels[number]
            parcel.riders = riders
            parcel.since_s = parcel.first_place = since_s
            parcel.until_s = parcel.last_place = until_s
            parcel.first_waited_s = parcel.last_waited_s = parcel.saved_s = parcel.spread_s = 0.0
            parcel.gap_s = gap_s
            parcel.first_train_s = leaves_s
            parcel.offer = offer
            parcel.place = -1
            parcel.origin = origin
            parcel.destination = destination
            parcel.hour = hour
            parcel.refused = False
            wait_for(store, number, call)
        since_s = until_s
        if since_s >= edges_s[piece + 1] + offset_s:
            piece += 1


@compiled_in_place
def _riders_a_second(entering: _Entering, piece: int, origin: int, destination: int) -> float:
    return entering.trips[piece, origin, destination] / (entering.edges_s[piece + 1] - entering.edges_s[piece])


@compiled_in_place
def _slice_at(edges_s: Floats, time_s: float) -> int:
    low, high = 0, len(edges_s) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if edges_s[middle] <= time_s else (low, middle)
    return low


@compiled_in_place
def _depart(service: Service, counted: Bools, store: Store, tally: Tally, call: int) -> None:
    """Fill a train from the front of its queue, and send the others on to their next."""
    room = max(service.capacity - tally.staying[call], 0.0)
    waiting, number = 0.0, store.first[call]
    while number != NONE:
        waiting += store.parcels[number].riders
        number = store.parcels[number].next
    low, high, between = last_to_fit(store, call, room) if waiting > room + NOBODY else (np.inf, np.inf, 0.0)

    following = store.first[call]
    while following != NONE and not overflowed(store):
        number = following
        parcel = store.parcels[number]
        following = parcel.next
        counts = counted[parcel.origin, parcel.destination]
        share = share_up_to(parcel, low)
        share += between * (share_up_to(parcel, high) - share)
        if parcel.riders * (1 - share) <= NOBODY:
            _ride(service, store, tally, number, call, counts)
            continue
        if parcel.riders * share > NOBODY:
            _ride(service, store, tally, split_off(store, number, share), call, counts)
        if counts and not parcel.refused:
            tally.left_behind[call] += parcel.riders
        parcel.refused = True
        _queue(service, store, tally, number, parcel.offer + 1, counts)


@compiled_in_place
def _ride(service: Service, store: Store, tally: Tally, number: int, call: int, counts: bool) -> None:
    """Take a parcel from a call to where it gets off."""
    calls = service.calls
    changes = service.changes
    parcel = store.parcels[number]
    last = call + 1
    while service.choices.on_arrival[parcel.destination, last] == STAY:
        last += 1
    choice = service.choices.on_arrival[parcel.destination, last]
    tally.load[call] += parcel.riders
    tally.alighting[last] += parcel.riders

    leaves_s, came_s = calls.leaves_s[call], (parcel.since_s + parcel.until_s) / 2
    held_s = calls.held_s[last] - calls.held_s[call]
    parcel.first_waited_s += leaves_s - parcel.since_s + held_s
    parcel.last_waited_s += leaves_s - parcel.until_s + held_s
    if parcel.gap_s > TIMED_GAP_S:
        parcel.saved_s = (parcel.first_train_s - came_s) * (1 - TIMED_GAP_S / float(parcel.gap_s))
        parcel.gap_s = 0.0
    if counts:
        tally.boarding[call] += parcel.riders
        tally.boarding_wait_s[call] += parcel.riders * (leaves_s - came_s + held_s)
        if parcel.place >= 0:
            tally.changed[parcel.place, calls.route[call]] += parcel.riders
            tally.changed_wait_s[parcel.place, calls.route[call]] += parcel.riders * (leaves_s - came_s)

    if choice == ARRIVE:
        if counts:
            _deliver(tally, parcel, last)
        release(store, number)
        return
    change = changes.start[last] + choice
    tally.changing[changes.place[change]] += parcel.riders * counts
    _walk(changes, change, parcel, leaves_s, last - call)
    _queue(service, store, tally, number, changes.offer[change], counts)


@compiled_in_place
def _deliver(tally: Tally, parcel: Parcel, call: int) -> None:
    mean_s, range_s = (parcel.first_waited_s + parcel.last_waited_s) / 2, _range_of_waits_s(parcel)
    tally.delivered_wait_s[call] += parcel.riders * mean_s
    tally.delivered_from[parcel.origin, parcel.hour] += parcel.riders
    tally.waited_from_s[parcel.origin, parcel.hour] += parcel.riders * mean_s
    tally.saved_from_s[parcel.origin, parcel.hour] += parcel.riders * parcel.saved_s
    add_waits(tally.waits, parcel.riders, mean_s - range_s / 2, mean_s + range_s / 2)


@compiled_in_place
def _range_of_waits_s(parcel: Parcel) -> float:
    """Return the width of an even spread that has the variance of a parcel's waits."""
    return math.sqrt(float(parcel.spread_s) ** 2 + (parcel.first_waited_s - parcel.last_waited_s) ** 2)


@compiled_in_place
def _walk(changes: Changes, change: int, parcel: Parcel, boarded_s: float, stops: int) -> None:
    """Set when a parcel joins its next queue. Riders who all come at once keep the order in which they boarded."""
    earliest_s, latest_s = changes.earliest_s[change], changes.latest_s[change]
    if earliest_s < latest_s:
        parcel.spread_s = _range_of_waits_s(parcel)
        parcel.first_waited_s = parcel.last_waited_s = (parcel.first_waited_s + parcel.last_waited_s) / 2
        parcel.first_place, parcel.last_place = earliest_s, latest_s
    else:
        parcel.first_place = earliest_s + _behind_s(stops, boarded_s - parcel.since_s)
        parcel.last_place = earliest_s + _behind_s(stops, boarded_s - parcel.until_s)
    parcel.since_s, parcel.until_s = earliest_s, latest_s
    parcel.place = changes.place[change]


@compiled_in_place
def _behind_s(stops: int, waited_s: float) -> float:
    """Return part of an instant: less for a rider who boarded more stops ago, or who had waited longer there."""
    return _INSTANT_S / (stops + waited_s / (waited_s + HOUR_S))


@compiled_in_place
def _queue(service: Service, store: Store, tally: Tally, number: int, offer: int, counts: bool) -> None:
    """Put each of a parcel's riders on the list of the first train that they can take, from an offer on."""
    offers, parcel = service.offers, store.parcels[number]
    while True:
        while not service.choices.boards[parcel.destination, offer]:
            offer += 1
        parcel.offer = offer
        call, leaves_s = offers.call[offer], offers.leaves_s[offer]
        if call == NO_CALL:
            tally.stranded_from[parcel.origin, parcel.hour] += parcel.riders * counts
            release(store, number)
            return
        if leaves_s >= parcel.until_s:
            wait_for(store, number, call)
            return
        if leaves_s > parcel.since_s:
            in_time = (leaves_s - parcel.since_s) / (parcel.until_s - parcel.since_s)
            wait_for(store, split_off(store, number, in_time), call)
        offer += 1
