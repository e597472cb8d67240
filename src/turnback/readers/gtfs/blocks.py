"""A feed's blocks, as far as one train could work each."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from turnback.basics.clock import hhmmss
from turnback.basics.text import counted, quote
from turnback.model.deadheads import deadhead
from turnback.model.railway import Railway
from turnback.readers.gtfs.calendar import Run
from turnback.timetable.chaining import chain_trips
from turnback.timetable.fault import HAIR_S
from turnback.timetable.trip import Trip, blocks_of

_MOSTLY = 0.5
"""If more than this share of the trips are in blocks that cannot be worked, block_id means something else."""


def with_workable_blocks(
    railway: Railway, trips: Sequence[Trip], runs: Mapping[str, Run], feed_name: str
) -> tuple[tuple[Trip, ...], str | None]:
    """Return the trips, with trains by chaining where their blocks cannot be worked, and a warning if any cannot.

    `runs` are the departures that they come from, by the trips' names. If most blocks fail, no trip has a train.
    """
    blocks = blocks_of(trips)
    faults = {train: fault for train, block in blocks.items() if (fault := _fault(railway, block, runs))}
    if not faults:
        return tuple(trips), None
    train, fault = next(iter(faults.items()))
    found = (
        f"One train could not work {counted(len(faults), 'block')} (block_id) of {feed_name}. In {quote(train)}, "
        f"{fault}."
    )
    loose = [trip for train in faults for trip in blocks[train]]
    if len(loose) > _MOSTLY * len(trips):
        return tuple(replace(trip, train="") for trip in trips), f"{found} So no block_id is used."
    names = (name for number in itertools.count(1) if (name := f"chained-{number}") not in blocks)
    new_name: dict[str, str] = defaultdict(lambda: next(names))
    trains = {trip.name: new_name[trip.train] for trip in chain_trips(railway, loose)}
    mended = tuple(replace(trip, train=trains.get(trip.name, trip.train)) for trip in trips)
    return mended, f"{found} Their {counted(len(loose), 'trip')} are chained with the fewest trains instead."


def _fault(railway: Railway, block: Sequence[Trip], runs: Mapping[str, Run]) -> str | None:
    """Say where a train would be in two places. A turn that is only too quick for the scenario is for the checker."""
    for one, other in itertools.pairwise(block):
        if runs[one.name] == runs[other.name]:
            continue
        here, there = one.stations[-1], other.stations[0]
        least_s = 0.0 if here == there else deadhead(railway, here, there).seconds
        if other.departures[0] - one.arrivals[-1] < least_s - HAIR_S:
            return (
                f"trip {quote(one.name)} reaches {railway.stations[here]} at {hhmmss(one.arrivals[-1])}, and "
                f"{quote(other.name)} leaves {railway.stations[there]} at {hhmmss(other.departures[0])}"
            )
    return None
