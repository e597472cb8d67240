"""A scenario's rules for drivers. Its relief stations are looked up only once duties are wanted."""

from __future__ import annotations

from turnback.basics.text import quote
from turnback.model.crew_rules import CrewRules, usual_relief
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.spellings.station_names import StationNames


def crew_rules_of(scenario: Scenario) -> CrewRules:
    """Return ``[crew]`` as a model value."""
    crew = scenario.settings.crew
    railway = scenario.railway
    place = scenario.document.place("crew.relief")
    names = StationNames(railway.stations)
    where = f" on line {quote(scenario.line.name)}" if len(railway.courses) == 1 else " on the railway"
    relief = [names.require(name, place, where) for name in crew.relief or ()]
    return CrewRules(
        frozenset(relief) or usual_relief(railway),
        sign_off_anywhere=crew.sign_off_anywhere,
        **{f"{key.removesuffix('_min')}_s": round(60 * value) for key, value in crew if key.endswith("_min")},
    )
