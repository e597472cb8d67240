"""Trips over the whole network, from entries and exits that have no direction."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from turnback.basics.arrays import Floats, Ints
from turnback.basics.clock import DAY_S
from turnback.basics.text import fold
from turnback.errors import InputError
from turnback.model.counts import Counts, Trips
from turnback.model.estimation import decaying_prior, fitted
from turnback.readers.demand.context import Reading
from turnback.readers.demand.gate_words import ENTRY, EXIT
from turnback.readers.demand.line_estimate import remark_on_balance
from turnback.readers.demand.pieces import Piece
from turnback.readers.demand.slices import Slices

_WHOLE_DAY, _ANY_PAIR = 0.05, 0.001
"""A period's prior is the prior OD's same period, plus so much of its whole day, and so much over every pair."""
_CELLS_AT_ONCE = 2_000_000


def from_gates(counts: Sequence[Piece], prior_od: Counts | None, reading: Reading) -> list[Trips]:
    """Fit each period's trips to its entries and exits."""
    slices, remarks = Slices.of([batch for each in counts for batch in each.batches]), reading.remarks
    entries, exits = (
        slices.at_stations(
            [b for each in counts if each.gate == gate for b in each.batches], len(reading.names.stations)
        )
        for gate in (ENTRY, EXIT)
    )
    if not (entries.any(axis=1) & exits.any(axis=1)).any() and entries.any():
        raise InputError(f"The entries and the exits in {counts[0].table} share no period. Give both the same times.")
    stations = np.flatnonzero((entries + exits).any(axis=0))
    slices.refuse_too_many(len(stations))
    entries = entries[:, stations]
    exits = exits[:, stations]
    bands = slices.bands()
    km, time_s = reading.network.ways_between(stations, reading.settings.transfer_penalty_s)
    prior, mean_km = (time_s > 0).astype(float), reading.settings.mean_trip_km
    if mean_km and not prior_od and entries.any():
        by_band = (
            np.array([each[bands == band].sum(axis=0) for band in np.unique(bands)]) for each in (entries, exits)
        )
        prior = decaying_prior(next(by_band), next(by_band), km, time_s, mean_km)
    whole_day = _shares_of(prior_od, None, slices, stations, reading) if prior_od else prior
    trips = list[Trips]()
    total_km = 0.0
    missed = 0.0
    for band in np.unique(bands):
        numbers, own = np.flatnonzero(bands == band), prior
        if prior_od:
            same_period = _shares_of(prior_od, int(numbers[0]), slices, stations, reading)
            own = prior * (same_period + _WHOLE_DAY * whole_day + _ANY_PAIR / prior.size)
        for part in np.array_split(numbers, min(len(numbers) * own.size // _CELLS_AT_ONCE + 1, len(numbers))):
            cube = fitted(entries[part], exits[part], own)
            total_km += float((cube * km).sum())
            shares = exits[part] / np.maximum(exits[part].sum(axis=1, keepdims=True), 1e-12)
            missed += float((shares * entries[part].sum(axis=1, keepdims=True) - cube.sum(axis=1)).clip(0).sum())
            trips += slices.trips(part, cube, stations)
    _remark(reading, bool(prior_od), total_km / (entries.sum() or 1))
    if missed > 0.01 * entries.sum():
        remarks.warn(
            f"No trips can have all these counts: {missed / entries.sum():.1%} of the exits are put elsewhere."
        )
    remark_on_balance(entries.sum(axis=1), exits.sum(axis=1), (ENTRY, EXIT), reading)
    return trips


def _remark(reading: Reading, has_prior_od: bool, found_km: float) -> None:
    wanted_km, remarks = reading.settings.mean_trip_km, reading.remarks
    guide = ", guided by demand.seed" if has_prior_od else ", guided by demand.mean_trip_km" if wanted_km else ""
    remarks.assume(
        f"The OD is estimated from entries and exits{guide}. Its mean trip is {found_km:.1f} km. "
        "Riders are taken to leave in the period in which they enter, and at a station of the stations table."
    )
    if not has_prior_od and not wanted_km:
        remarks.warn(
            "The OD is estimated from entries and exits alone, as if distance did not matter to riders. Section flows "
            "can then be off by a quarter. Give demand.seed, an OD of any earlier day, or demand.mean_trip_km."
        )
    elif has_prior_od and wanted_km:
        remarks.warn("demand.seed guides the estimate, so demand.mean_trip_km is not used.")
    elif wanted_km and abs(found_km / wanted_km - 1) > 0.02:
        remarks.warn(
            f"These counts allow no mean trip of {wanted_km:g} km (demand.mean_trip_km); the nearest found is "
            f"{found_km:.1f} km."
        )


def _shares_of(prior_od: Counts, number: int | None, slices: Slices, stations: Ints, reading: Reading) -> Floats:
    """Return the shares of the prior OD's trips between some stations: of those in a slice's period, or of all."""
    trips = np.zeros((len(reading.names.stations),) * 2)
    for batch in prior_od.batches:
        count = batch.count
        if number is not None:
            _, start_s, length_s, name = slices.keys[number].tolist()
            if batch.start_s is not None and batch.length_s is not None and start_s >= 0:
                later_s = (batch.start_s - start_s) % DAY_S
                count = count * ((later_s < length_s) | (later_s + batch.length_s > DAY_S))
            elif not (batch.period and name >= 0 and fold(batch.period) == fold(slices.names[name])):
                continue
        rows = np.flatnonzero(count)
        np.add.at(trips, (batch.origin[rows], batch.destination[rows]), count[rows])
    trips = trips[np.ix_(stations, stations)]
    return trips / (trips.sum() or 1)
