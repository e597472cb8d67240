"""A scenario's demand files: the shape of each, and their counts added up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from turnback.basics.text import counted, listing, quote
from turnback.errors import InputError
from turnback.model.counts import Counts, Trips
from turnback.readers.demand.columns import Columns, columns_by_cells, columns_by_name
from turnback.readers.demand.context import Reading
from turnback.readers.demand.gate_estimate import from_gates
from turnback.readers.demand.gate_words import ENTRY, EXIT
from turnback.readers.demand.header_names import ROLES
from turnback.readers.demand.layout import layout_by_cells, named_columns
from turnback.readers.demand.line_estimate import from_directions, from_section_loads
from turnback.readers.demand.matrix import read_matrix
from turnback.readers.demand.matrix_layout import Matrix, find_matrix
from turnback.readers.demand.rows import read_rows
from turnback.readers.demand.station_columns import StationColumns, station_columns
from turnback.readers.demand.station_counts import StationCounts, read_station_counts
from turnback.readers.demand.taps import Taps
from turnback.readers.demand.visum import Visum, find_visum, read_visum
from turnback.readers.settings.schema import DemandSettings
from turnback.readers.tables.sources import Source
from turnback.readers.tables.table import Format, Table, first_row_text, fitting_tables, only_table, open_tables

Shape = Columns | Matrix | StationColumns | Visum


def read_counts(sources: Sequence[Source], reading: Reading, seeds: Sequence[Source] = ()) -> Counts:
    """Read and join the files. `seeds` guide an estimate from entries and exits."""
    trips, at_stations, taps = list[tuple[str, Trips]](), list[StationCounts](), Taps(reading)
    for table, shape in _shapes(sources, reading):
        if isinstance(shape, StationColumns) and "card" in shape.roles:
            taps.read(shape)
        elif isinstance(shape, StationColumns):
            at_stations += read_station_counts(shape)
        else:
            trips += [(table.name, batch) for batch in _read_trips(shape, reading)]
    reading.finish_filter()
    loads = from_section_loads([batch for _, batch in trips], trips[0][0], reading) if trips else None
    trips += [("the taps", batch) for batch in taps.paired()]
    if trips and at_stations:
        raise InputError(
            f"{trips[0][0]} holds trips and {at_stations[0].table} counts at stations, which cannot be added up. "
            "Keep one in demand.file. The trips can guide an estimate from the counts, as demand.seed."
        )
    _refuse_mixed(trips + [(each.table, batch) for each in at_stations for batch in each.batches])
    batches = _estimate(at_stations, reading, seeds) if at_stations else loads or [batch for _, batch in trips]
    if not at_stations and (seeds or reading.settings.mean_trip_km):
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


def _shapes(sources: Sequence[Source], reading: Reading) -> Iterator[tuple[Table, Shape]]:
    settings = reading.settings
    expected = [*reading.names.stations, *settings.aliases, *ROLES.words]
    form = Format("demand", settings.encoding, settings.decimal, settings.sheet, expected, reading.remarks)
    for source in sources:
        for tables in open_tables(source, form):
            found = _fitting(tables, reading)
            if not found:
                raise _not_demand(tables[0].name if len(tables) == 1 else source.name, tables, reading)
            # A workbook may have its entries on one sheet and its exits on another.
            gates = [list(shape.parts) if isinstance(shape, StationColumns) else [] for _, shape in found]
            if sorted(gates) != [[ENTRY], [EXIT]]:
                only_table(found, "demand", "demand.sheet")
            yield from found


def _fitting(tables: Sequence[Table], reading: Reading) -> list[tuple[Table, Shape]]:
    """Return the tables that are plainly demand, or else those that their cells show to be."""
    if len(tables) > 1:
        visible = [table for table in tables if table.hidden is None]
        if plain := fitting_tables(visible, partial(_plain_shape, reading=reading)):
            return plain
    return fitting_tables(tables, lambda table: _plain_shape(table, reading) or _shape_by_cells(table, reading))


def _plain_shape(table: Table, reading: Reading) -> Shape | None:
    if found := find_visum(table) or columns_by_name(table, reading):
        return found
    matrix = None if named_columns(reading).keys() & {"origin", "station"} else find_matrix(table, reading)
    return matrix if matrix and matrix.header else None


def _shape_by_cells(table: Table, reading: Reading) -> Shape | None:
    matrix, named = find_matrix(table, reading), named_columns(reading)
    # In a matrix that is all numbers, any column may look like stations that are named by numbers.
    if (matrix and (matrix.header or matrix.label_column is None) and not named) or not (
        layout := layout_by_cells(table, reading)
    ):
        return matrix
    return columns_by_cells(layout) or station_columns(layout) or matrix


def _read_trips(shape: Columns | Matrix | Visum, reading: Reading) -> list[Trips]:
    if isinstance(shape, Columns):
        return read_rows(shape, reading)
    if reading.settings.where:
        raise InputError(
            f"{shape.table.name} is a matrix, so it has no rows for demand.where to keep. Remove that key."
        )
    return [read_visum(shape, reading) if isinstance(shape, Visum) else read_matrix(shape, reading)]


def _refuse_mixed(batches: Sequence[tuple[str, Trips]]) -> None:
    first_of_kind = {(batch.timing, batch.day is not None): name for name, batch in reversed(batches)}
    if len(first_of_kind) > 1:
        one, other = list(first_of_kind.values())[::-1][:2]
        raise InputError(
            f"{one} and {other} cannot be added up, as only some of their trips have a date or a clock time. "
            "Give all of them the same columns, and every named period its times in [demand.periods]."
        )


def _estimate(counts: Sequence[StationCounts], reading: Reading, seeds: Sequence[Source]) -> list[Trips]:
    tables = listing(dict.fromkeys(each.table for each in counts), 3)
    if not any(each.batches for each in counts) and reading.unknown_stations():
        return []
    if len(gates := {each.gate for each in counts if each.batches}) < 2:
        has, lacks = (ENTRY, EXIT) if ENTRY in gates else (EXIT, ENTRY)
        raise InputError(
            f"The demand in {tables} seems to be {has} by station, with no destinations and no {lacks}. An OD can be "
            f"estimated only from both: add the file of {lacks} to demand.file, or name the word that marks them with "
            f'demand.columns.{lacks}. If it is a matrix of trips, set demand.rows = "origin".'
        )
    if len({bool(each.direction) for each in counts}) > 1:
        raise InputError(f"Only some counts in {tables} have a direction. Give one to all of them, or to none.")
    return (
        from_directions(counts, reading) if counts[0].direction else from_gates(counts, _seed(seeds, reading), reading)
    )


def _seed(sources: Sequence[Source], reading: Reading) -> Counts | None:
    if not sources:
        return None
    shared = {key: getattr(reading.settings, key) for key in ("file", "aliases", "periods", "date_order")}
    own = replace(reading.aside(), settings=DemandSettings.model_construct(**shared))
    seed = read_counts(sources, own)
    if seed.estimated or not any(batch.count.any() for batch in seed.batches):
        raise InputError(
            f"{sources[0].name} has no trips between known stations, so it cannot be demand.seed. Name an OD."
        )
    if seed.unknown:
        reading.remarks.warn(
            f"demand.seed has {counted(seed.unknown_trips, 'trip')} at unknown stations, such as "
            f"{quote(seed.unknown[0].name)}. They do not guide the estimate."
        )
    return seed


def _not_demand(name: str, tables: Sequence[Table], reading: Reading) -> InputError:
    if not any(table.head for table in tables):
        return InputError(f"{name} is empty. Export it again.")
    return InputError(
        f"{name} is neither a matrix of this line's stations (such as {reading.names.stations[0]}) nor a table with "
        f"origin and destination columns, or with entries and exits. {first_row_text(tables)} Name the columns in "
        "[demand.columns], by their headers or their positions, or map the file's station names in [demand.aliases]."
    )
