"""An operator's feed while it is being changed. A file that nothing touches keeps its bytes."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Mapping, Sequence

import polars as pl

from turnback.writers.gtfs import Row


class FeedTables:
    """`files` is all of it, and `tables` holds as text the files that may change."""

    def __init__(self, files: Mapping[str, bytes], tables: Mapping[str, pl.DataFrame]) -> None:
        self._files = files
        self._read = tables
        self._tables = dict(tables)

    def columns(self, file: str) -> list[str]:
        """Return a file's columns: none, if there is no such file."""
        return self._tables[file].columns if file in self._tables else []

    def referring(self, key: str) -> list[tuple[str, str]]:
        """Return each file and column that holds an id such as trip_id, as from_trip_id does too."""
        return [(file, name) for file in self._tables for name in self.columns(file) if name.endswith(key)]

    def values(self, file: str, name: str) -> set[str]:
        """Return the values in a column."""
        return set(self._tables[file][name].unique()) if name in self.columns(file) else set()

    def rows(self, file: str, name: str | None = None, among: Collection[str] = ()) -> list[Row]:
        """Return a file's rows, or those with one of some values in a column."""
        if not self.columns(file) or (name and name not in self.columns(file)):
            return []
        table = self._tables[file]
        return (table.filter(_is_in(name, among)) if name else table).to_dicts()

    def remove(self, file: str, **among: Collection[str]) -> int:
        """Remove the rows that have one of the given values in each of these columns, and return how many."""
        if not among.keys() <= set(self.columns(file)):
            return 0
        table = self._tables[file]
        rest = table.filter(~pl.all_horizontal(_is_in(name, values) for name, values in among.items()))
        if rest.height < table.height:
            self._tables[file] = rest
        return table.height - rest.height

    def clear(self, file: str) -> None:
        """Remove all of a file's rows."""
        self._tables[file] = self._tables.get(file, pl.DataFrame()).clear()

    def add(self, file: str, rows: Sequence[Row]) -> None:
        """Add rows at the end, with any columns that are new."""
        if rows:
            names = dict.fromkeys(itertools.chain(self.columns(file), *rows), pl.String)
            parts = [self._tables[file]] if self.columns(file) else []
            self._tables[file] = pl.concat([*parts, pl.DataFrame(rows, schema=names)], how="diagonal").fill_null("")

    def change(self, file: str, key: str, name: str, values: Mapping[str, str]) -> None:
        """Give a column new values, in the rows whose `key` has one."""
        if values:
            table = self._tables[file]
            old = pl.col(name) if name in table.columns else pl.lit("")
            self._tables[file] = table.with_columns(pl.col(key).replace_strict(values, default=old).alias(name))

    def written(self) -> dict[str, bytes]:
        """Return all the files. One that has lost all its rows is left out."""
        files = dict(self._files)
        for file, table in self._tables.items():
            if table is self._read.get(file):
                continue
            if table.height:
                # Polars quotes an empty text, to tell it from none.
                files[file] = table.select(pl.all().replace("", None)).write_csv().encode()
            else:
                files.pop(file, None)
        return files


def _is_in(name: str, values: Collection[str]) -> pl.Expr:
    return pl.col(name).is_in(pl.Series(list(values), dtype=pl.String).implode())
