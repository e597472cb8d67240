"""A scenario's demand files: the shape of each, and their counts added up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from turnback.basics.text import counted, listing, quote
from turnback.errors import InputError
from turnback.model.counts import Counts, Trips
from turnback.readers.demand.captions import captioned
from turnback.readers.demand.columns import Columns
from turnback.readers.demand.context import Reading
from turnback.readers.demand.gate_estimate import from_gates
from turnback.readers.demand.gate_words import ENTRY, EXIT
from turnback.readers.demand.line_estimate import from_directions, from_section_loads
from turnback.readers.demand.matrix import read_matrix
from turnback.readers.demand.matrix_layout import Matrix
from turnback.readers.demand.overlaps import without_overlaps
from turnback.readers.demand.pieces import Piece
from turnback.readers.demand.rows import read_rows
from turnback.readers.demand.section_directions import with_directions
from turnback.readers.demand.shapes import Found, demand_tables
from turnback.readers.demand.sheets import refuse_rival_sheets
from turnback.readers.demand.station_columns import StationColumns
from turnback.readers.demand.station_counts import read_station_counts, warn_of_directions
from turnback.readers.demand.taps import Taps
from turnback.readers.demand.visum import Visum, read_visum
from turnback.readers.settings.schema import DemandSettings
from turnback.readers.tables.sources import Source


def read_counts(sources: Sequence[Source], reading: Reading, prior_ods: Sequence[Source] = ()) -> Counts:
    """Read and join the files. `prior_ods` guide an estimate from entries and exits."""
    found = with_directions(list(demand_tables(sources, reading)), reading)
    taps = Taps(reading)
    pieces = [replace(piece, file=each.file) for each in found for piece in _read(each, taps, reading)]
    reading.finish_filter()
    pieces = captioned(pieces, {each.table.name: each.captions for each in found}, reading)
    refuse_rival_sheets(pieces, found, reading)
    if paired := taps.paired():
        pieces.append(Piece("the taps", paired))
    _refuse_mixed(pieces)
    pieces = without_overlaps(pieces, reading)
    at_stations = [piece for piece in pieces if piece.gate]
    if not reading.is_chain and any(piece.direction for piece in at_stations):
        warn_of_directions(at_stations[0].table, reading)
        at_stations = [replace(piece, direction="") for piece in at_stations]
    trips = [batch for piece in pieces if not piece.gate for batch in piece.batches]
    loads = from_section_loads(trips, pieces[0].table, reading) if trips and not paired else None
    batches = _estimate(at_stations, reading, prior_ods) if at_stations else loads or trips
    if not at_stations and (prior_ods or reading.settings.mean_trip_km):
        reading.remarks.warn("The demand is no counts at stations, so demand.seed and mean_trip_km are not used.")
    return Counts(
        tuple(batches),
        reading.unknown_stations(),
        reading.unknown_trips,
        reading.left_out,
        estimated=bool(at_stations or loads),
        unmatched_taps=taps.unmatched,
        on_trains=bool(loads) or any(each.direction for each in at_stations),
    )


def _read(found: Found, taps: Taps, reading: Reading) -> list[Piece]:
    """Return a table's counts. Taps are kept until those of all the tables can be paired."""
    if not isinstance(found.shape, StationColumns):
        return [Piece(found.table.name, _read_trips(found.shape, reading))]
    if not found.is_taps:
        return read_station_counts(found.shape)
    taps.read(found.shape)
    return []


def _read_trips(shape: Columns | Matrix | Visum, reading: Reading) -> list[Trips]:
    if isinstance(shape, Columns):
        return read_rows(shape, reading)
    if reading.settings.where:
        raise InputError(
            f"{shape.table.name} is a matrix, so it has no rows for demand.where to keep. Remove that key.",
            keys=["demand.where"],
        )
    return [read_visum(shape, reading) if isinstance(shape, Visum) else read_matrix(shape, reading)]


def _refuse_mixed(pieces: Sequence[Piece]) -> None:
    trips = [piece.table for piece in pieces if piece.batches and not piece.gate]
    if trips and (at_stations := [piece.table for piece in pieces if piece.gate]):
        raise InputError(
            f"{trips[0]} holds trips and {at_stations[0]} counts at stations, which cannot be added up. "
            "Keep one in demand.file. The trips can guide an estimate from the counts, as demand.seed.",
            keys=["demand.file", "demand.seed"],
        )
    batches = [(piece.table, batch) for piece in pieces for batch in piece.batches]
    first_of_kind = {(batch.timing, batch.day is not None): name for name, batch in reversed(batches)}
    if len(first_of_kind) > 1:
        one, other = list(first_of_kind.values())[::-1][:2]
        raise InputError(
            f"{one} and {other} cannot be added up, as only some of their trips have a date or a clock time. "
            "Give all of them the same columns, and every named period its times in [demand.periods].",
            keys=["demand.periods"],
        )


def _estimate(counts: Sequence[Piece], reading: Reading, prior_ods: Sequence[Source]) -> list[Trips]:
    tables = listing(dict.fromkeys(each.table for each in counts), 3)
    if not any(each.batches for each in counts) and reading.unknown_stations():
        return []
    if len(gates := {each.gate for each in counts if each.batches}) < 2:
        has, lacks = (ENTRY, EXIT) if ENTRY in gates else (EXIT, ENTRY)
        raise InputError(
            f"The demand in {tables} seems to be {has} by station, with no destinations and no {lacks}. An OD can be "
            f"estimated only from both: add the file of {lacks} to demand.file, or name the word that marks them with "
            f'demand.columns.{lacks}. If it is a matrix of trips, set demand.rows = "origin".',
            keys=["demand.file", "demand.columns", "demand.rows"],
        )
    if len({bool(each.direction) for each in counts}) > 1:
        raise InputError(f"Only some counts in {tables} have a direction. Give one to all of them, or to none.")
    return (
        from_directions(counts, reading)
        if counts[0].direction
        else from_gates(counts, _prior_od(prior_ods, reading), reading)
    )


def _prior_od(sources: Sequence[Source], reading: Reading) -> Counts | None:
    if not sources:
        return None
    shared = {
        key: getattr(reading.settings, key) for key in ("file", "aliases", "periods", "date_order", "ignore", "seed")
    }
    # A prior OD gives only shares, so it is no matter if its files are of one date.
    shared["overlap"] = "add" if len(sources) > 1 else reading.settings.overlap
    own = replace(reading.aside(), settings=DemandSettings.model_construct(**shared))
    prior_od = read_counts(sources, own)
    if prior_od.estimated or not any(batch.count.any() for batch in prior_od.batches):
        raise InputError(
            f"{sources[0].name} has no trips between known stations, so it cannot be demand.seed. Name an OD.",
            keys=["demand.seed"],
        )
    if prior_od.unknown:
        reading.remarks.warn(
            f"demand.seed has {counted(prior_od.unknown_trips, 'trip')} at unknown stations, such as "
            f"{quote(prior_od.unknown[0].name)}. They do not guide the estimate."
        )
    return prior_od
