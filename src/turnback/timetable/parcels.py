"""Groups of riders who wait together, in a list for each departure."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from turnback.basics.arrays import Ints
from turnback.basics.compiled import by_reference, compiled_in_place

NONE = 0
"""The end of a list. The parcel with this number is spare: it takes what is written once the store is full."""

PARCEL = np.dtype(
    [
        ("riders", "f8"),
        # Each of these three pairs runs evenly from the parcel's first rider to its last.
        ("since_s", "f8"),  # when they joined this queue
        ("until_s", "f8"),
        ("first_place", "f8"),  # their order in it: the same times, but with no ties among those off one train
        ("last_place", "f8"),
        ("first_waited_s", "f8"),  # what they waited in earlier queues
        ("last_waited_s", "f8"),
        ("saved_s", "f8"),  # what the mean rider would have saved by timing their arrival
        ("spread_s", "f4"),  # the range of earlier waits that has nothing to do with their order
        ("gap_s", "f4"),  # the gap between trains of use in which they first came, until they board
        ("first_train_s", "f4"),  # the end of that gap
        ("offer", "i4"),
        ("place", "i4"),  # where they last changed, or -1
        ("next", "i4"),
        ("origin", "i2"),
        ("destination", "i2"),
        ("hour", "i2"),  # in which they first came
        ("refused", "?"),
    ],
    align=True,
)
Parcel = Any
"""One record of that type. Compiled code changes it in place."""

_HALVINGS = 60
"""Enough to narrow a day down to the precision of its times."""
_FREE, _UNUSED, _OVERFLOWED = range(3)


@by_reference
class Store(NamedTuple):
    """Room for parcels. Those that have left are used again."""

    parcels: NDArray[Any]
    first: Ints
    """The first parcel that waits for each call."""
    scratch: NDArray[np.int32]
    state: Ints


def store_for(calls: int, parcels: int) -> Store:
    """Return an empty store."""
    state = np.zeros(3, dtype=int)
    state[_UNUSED] = NONE + 1
    return Store(np.zeros(parcels, PARCEL), np.full(calls, NONE), np.empty(parcels, dtype=np.int32), state)


@compiled_in_place
def overflowed(store: Store) -> bool:
    """Return whether a parcel was lost for want of room."""
    return bool(store.state[_OVERFLOWED])


@compiled_in_place
def new_parcel(store: Store) -> int:
    """Return the number of a parcel that is not in use."""
    number: int = store.state[_FREE]
    if number != NONE:
        store.state[_FREE] = store.parcels[number].next
    elif store.state[_UNUSED] < len(store.parcels):
        number = store.state[_UNUSED]
        store.state[_UNUSED] += 1
    else:
        store.state[_OVERFLOWED] = 1
    return number


@compiled_in_place
def release(store: Store, number: int) -> None:
    """Give a parcel's room back."""
    if number != NONE:
        store.parcels[number].next = store.state[_FREE]
        store.state[_FREE] = number


@compiled_in_place
def wait_for(store: Store, number: int, call: int) -> None:
    """Put a parcel on a call's list."""
    if number != NONE:
        store.parcels[number].next = store.first[call]
        store.first[call] = number


@compiled_in_place
def split_off(store: Store, number: int, share: float) -> int:
    """Move the first `share` of a parcel's riders to a new parcel, and return that one's number."""
    new = new_parcel(store)
    store.parcels[new] = store.parcels[number]
    front, back = store.parcels[new], store.parcels[number]
    front.riders *= share
    back.riders -= front.riders
    front.until_s = back.since_s = back.since_s + share * (back.until_s - back.since_s)
    front.last_place = back.first_place = back.first_place + share * (back.last_place - back.first_place)
    waited_s = back.first_waited_s + share * (back.last_waited_s - back.first_waited_s)
    front.last_waited_s = back.first_waited_s = waited_s
    return new


@compiled_in_place
def share_up_to(parcel: Parcel, place: float) -> float:
    """Return the share of a parcel that is no further back in the queue than a place."""
    if place >= parcel.last_place:
        return 1.0
    if place <= parcel.first_place:
        return 0.0
    return float((place - parcel.first_place) / (parcel.last_place - parcel.first_place))


@compiled_in_place
def last_to_fit(store: Store, call: int, room: float) -> tuple[float, float, float]:
    """Return two places in a call's queue, and the share of the riders between them that fills the room.

    It is a bisection, which ends once no parcel starts or ends between the two. Parcels that lie wholly on one side are
    set aside as it goes, so that it takes only a few passes over a long queue.
    """
    count = 0
    low = np.inf
    high = -np.inf
    up_to_high = 0.0
    number = store.first[call]
    while number != NONE:
        parcel = store.parcels[number]
        low, high = min(low, parcel.first_place - 1), max(high, parcel.last_place)
        up_to_high += parcel.riders
        store.scratch[count] = number
        count += 1
        number = parcel.next
    ahead = up_to_low = 0.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        up_to_middle = 0.0
        kept = 0
        is_even = True
        for index in range(count):
            parcel = store.parcels[store.scratch[index]]
            if parcel.last_place <= low:
                ahead += parcel.riders
            elif parcel.first_place <= high:
                up_to_middle += parcel.riders * share_up_to(parcel, middle)
                is_even = is_even and parcel.first_place <= low and high <= parcel.last_place
                store.scratch[kept] = store.scratch[index]
                kept += 1
        count = kept
        if is_even:
            break
        if ahead + up_to_middle <= room:
            low, up_to_low = middle, ahead + up_to_middle
        else:
            high, up_to_high = middle, ahead + up_to_middle
    return low, high, (room - up_to_low) / (up_to_high - up_to_low)
