"""Trips along the planned line, from its boardings and alightings by direction or from its section loads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from turnback.basics.arrays import Floats
from turnback.basics.text import counted, listing, quote
from turnback.errors import InputError
from turnback.model.counts import Trips
from turnback.model.estimation import along_the_line
from turnback.readers.demand.context import Reading
from turnback.readers.demand.gate_words import ENTRY, EXIT
from turnback.readers.demand.pieces import Piece
from turnback.readers.demand.slices import Slices

_FEWEST_SECTIONS = 3


def from_directions(counts: Sequence[Piece], reading: Reading) -> list[Trips]:
    """Estimate from counts by direction. A direction runs the way in which riders board before they alight."""
    slices, line = Slices.of([batch for each in counts for batch in each.batches]), np.array(reading.line_stations)
    names = reading.names.stations
    trips = list[Trips]()
    ways = dict[str, int]()
    totals = list[Floats]()
    slices.refuse_too_many(len(line))
    for label in dict.fromkeys(each.direction for each in counts):
        own = [each for each in counts if each.direction == label]
        ons, offs = (
            slices.at_stations([b for each in own if each.gate == gate for b in each.batches], len(names))
            for gate in (ENTRY, EXIT)
        )
        if elsewhere := [names[i] for i in np.setdiff1d(np.flatnonzero((ons + offs).any(axis=0)), line)]:
            raise InputError(
                f"{own[0].table} has counts by direction at {listing(map(quote, elsewhere), 4)}, off the planned line. "
                "Keep only the line's rows with demand.where.",
                keys=["demand.where"],
            )
        ons, offs = ons[:, line], offs[:, line]
        totals.append(np.stack([ons.sum(axis=1), offs.sum(axis=1)]))
        if ons.any():
            ways[label] = int((ons.sum(axis=0) / ons.sum() - offs.sum(axis=0) / (offs.sum() or 1)).cumsum().sum() < 0)
            trips += _one_way(slices, ons, offs, ways[label], reading)
    if len(set(ways.values())) < len(ways):
        raise InputError(
            f"{counts[0].table}: riders of {listing(map(quote, ways))} all seem to go the same way, by where they "
            "board and alight. Check the order of the stations, or keep one line's rows with demand.where.",
            keys=["demand.where"],
        )
    towards = (f"{quote(label)} runs towards {names[line[way - 1]]}" for label, way in ways.items())
    reading.remarks.assume(
        "The OD is estimated from boardings and alightings by direction, with everyone on board equally likely to "
        f"alight. Section flows follow from the counts. By where riders board, {listing(towards)}."
    )
    if reading.settings.seed or reading.settings.mean_trip_km:
        reading.remarks.warn("Counts by direction settle the flows, so demand.seed and mean_trip_km are not used.")
    boardings, alightings = np.concatenate(totals, axis=1)
    remark_on_balance(boardings, alightings, ("boardings", "alightings"), reading)
    return trips


def remark_on_balance(entries: Floats, exits: Floats, words: tuple[str, str], reading: Reading) -> None:
    """Say by how much each slice's two totals disagree."""
    if (apart := np.abs(entries - exits).sum() / (entries.sum() or 1)) > 1e-9:
        (reading.remarks.warn if apart > 0.005 else reading.remarks.assume)(
            f"The counts have {entries.sum():,.0f} {words[0]} and {exits.sum():,.0f} {words[1]} "
            f"({exits.sum() / (entries.sum() or 1) - 1:+.1%}), and period by period they differ by {apart:.1%}. "
            f"Each period's {words[1]} are scaled to balance its {words[0]}."
        )


def _one_way(slices: Slices, ons: Floats, offs: Floats, way: int, reading: Reading) -> list[Trips]:
    step = -1 if way else 1
    cube = along_the_line(ons[:, ::step], offs[:, ::step])
    return list(slices.trips(np.arange(len(cube)), cube, np.array(reading.line_stations)[::step]))


def from_section_loads(batches: Sequence[Trips], table: str, reading: Reading) -> list[Trips] | None:
    """If every count joins two neighbouring stations, return the fewest trips that make them as section loads."""
    size, line = len(reading.names.stations), np.array(reading.line_stations)
    neighbours, index = np.eye(size, dtype=bool), reading.network.index
    for each in reading.network.lines:
        stations = [index[name] for name in each.stations]
        neighbours[stations[:-1], stations[1:]] = neighbours[stations[1:], stations[:-1]] = True
    if reading.settings.rows or not all((neighbours[b.origin, b.destination] | (b.count == 0)).all() for b in batches):
        return None
    if not reading.is_chain:
        _refuse_section_loads(batches, table, len(line))
        return None
    position = np.full(size, -2)
    position[line] = np.arange(len(line))
    steps = [np.where(position[b.origin] >= 0, position[b.destination] - position[b.origin], 0) for b in batches]
    ways = [[b.rows(step == wanted) for b, step in zip(batches, steps, strict=True)] for wanted in (1, -1)]
    slices = Slices.of([*ways[0], *ways[1]])
    loads = [slices.at_stations(own, size)[:, line[::step]] for own, step in zip(ways, (1, -1), strict=True)]
    has_load = loads[0][:, :-1].any(axis=0) | loads[1][:, -2::-1].any(axis=0)
    if has_load.sum() < max(_FEWEST_SECTIONS, len(line) / 2):
        return None
    slices.refuse_too_many(len(line))
    trips = [b.rows(abs(step) != 1) for b, step in zip(batches, steps, strict=True)]
    for way, load in enumerate(loads):
        change = np.diff(load, prepend=0)[:, :: -1 if way else 1]
        trips += _one_way(slices, change.clip(0), (-change).clip(0), way, reading)
    riders = sum(float(np.diff(load, prepend=0).clip(0).sum()) for load in loads)
    reading.remarks.warn(
        f"Every count in {table} joins two neighbouring stations, so they seem to be section loads, and are read as "
        f"such. The flows hold. The OD is estimated as the fewest riders who make them, {counted(riders, 'trip')}, so "
        'waiting is understated. If they really are one-stop trips, set demand.rows = "origin".'
    )
    names = [reading.names.stations[station] for station in line]
    if absent := [f"{names[i]} to {names[i + 1]}" for i in np.flatnonzero(~has_load)]:
        reading.remarks.warn(f"{table} has no load from {listing(absent, 4)}, so nobody is taken to ride there.")
    return [batch for batch in trips if len(batch.count)]


def _refuse_section_loads(batches: Sequence[Trips], table: str, stations: int) -> None:
    """Stop if counts between neighbours cover enough of a railway to be its section loads."""
    pairs = (np.column_stack([b.origin, b.destination])[(b.count > 0) & (b.origin != b.destination)] for b in batches)
    sections = {frozenset(pair) for each in pairs for pair in np.unique(each, axis=0).tolist()}
    if len(sections) >= max(_FEWEST_SECTIONS, stations / 2):
        raise InputError(
            f"Every count in {table} joins two neighbouring stations, so they seem to be section loads. Those give an "
            "OD on a single chain only; for branches, rings or several routes, give entries and exits or an OD. If "
            'they really are one-stop trips, set demand.rows = "origin".',
            keys=["demand.rows"],
        )
