"""`init --demand`: the settings with which a feed's scenario runs on a demand file as it is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from turnback.basics.text import counted, listing, printable, quote
from turnback.commands.guesses import Guesses, guess_settings
from turnback.errors import InputError
from turnback.model.demand import Window
from turnback.readers.scenario.likely_stations import likely_stations
from turnback.readers.scenario.loader import Loader
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.settings.document import Document
from turnback.readers.tables.sources import from_bytes
from turnback.starter.template import SCENARIO

_MOST_UNKNOWN = 0.5
"""With more than this share of its trips at unknown stations, the demand is not of this railway, or is in code."""
_BY_HAND = "To set the scenario's keys yourself, run init without --demand, and name the file in demand.file."


def settings_for(files: Mapping[str, bytes], feed: Path, demand: Path, capacity: float | None) -> Guesses:
    """Return what to change in the scenario that `files` hold, none of which is written yet."""
    try:
        scenario, names = _with_likely_names(_loaded(files, feed, demand))
        _refuse_unusable(scenario, printable(str(demand)))
        guesses = guess_settings(scenario, capacity)
    except InputError as error:
        raise InputError(f"{error}\nNothing was written. {_BY_HAND}") from None
    return Guesses(names.settings | guesses.settings, guesses.notes + names.notes)


def _loaded(files: Mapping[str, bytes], feed: Path, demand: Path) -> Scenario:
    sources = {name: from_bytes(name, content) for name, content in files.items()}
    loader = Loader(sources[SCENARIO], Path(), sources)
    paths = {"demand.file": _as_path(demand), "current.timetable": _as_path(feed), "demand.allow_unknown": True}
    return loader.load(replace(Document.read(loader.source, loader.remarks).overriding(paths), overridden=()))


def _as_path(path: Path) -> str:
    """Spell a path so that it cannot be taken for one of the files that are not written yet."""
    return str(path) if path.is_absolute() else f"./{path}"


def _with_likely_names(scenario: Scenario) -> tuple[Scenario, Guesses]:
    """Take unknown names for the stations that they are spelt like, and allow the rest to be left out."""
    names = Guesses({}, [])
    if aliases := {name: station for name, station in likely_stations(scenario.ridership.demand).items() if station}:
        names.settings["demand.aliases"] = scenario.settings.demand.aliases | aliases
        pairs = "; ".join(f"{quote(name)} is {quote(station)}" for name, station in aliases.items())
        names.notes.append(f"By their spelling, in demand.aliases: {pairs}.")
        scenario = scenario.with_settings(names.settings)
    counts = scenario.ridership.counts
    if counts.unknown:
        names.settings["demand.allow_unknown"] = True
        names.notes.append(
            f"WARNING: {_unknown_trips(scenario)}. They are left out, so the line may look emptier than it is. Map "
            "each name in demand.aliases, to the station where its riders join if it is on another line."
        )
    return scenario, names


def _unknown_trips(scenario: Scenario) -> str:
    counts = scenario.ridership.counts
    return (
        f"{counts.unknown_trips:,.0f} of the demand's {counted(counts.total, 'trip')} are at "
        f"{counted(len(counts.unknown), 'station')} that the feed's rail routes lack: "
        f"{listing((quote(unknown.name) for unknown in counts.unknown), 6)}"
    )


def _refuse_unusable(scenario: Scenario, name: str) -> None:
    ridership, line = scenario.ridership, scenario.line
    if ridership.counts.unknown_trips > _MOST_UNKNOWN * ridership.counts.total:
        raise InputError(
            f"{name}: {_unknown_trips(scenario)}. Use the feed's names, such as {quote(line.stations[0])}, or its "
            "stop_ids, or map the names in demand.aliases."
        )
    if not ridership.clocked:
        raise InputError(
            f"{name}: a day needs demand by time of day, and this has no clock times. Use a table with an hour or a "
            "time in each row, or give named periods their times in [demand.periods]."
        )
    if not ridership.matrix(Window(ridership.dates)).any():
        routes = listing(map(quote, scenario.railway.routes), last="or")
        raise InputError(f"{name}: none of its trips rides line {routes}. Check the file and --route.")
