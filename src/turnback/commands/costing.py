"""What timetables take in drivers, energy and money, for the results that show them side by side."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from turnback.basics.clock import hhmmss
from turnback.basics.progress import COMPILING, Progress
from turnback.basics.remarks import Remarks
from turnback.basics.text import counted, listing
from turnback.commands.json_parts import score_json
from turnback.errors import InputError
from turnback.model.traction import Traction
from turnback.readers.scenario.crew_rules import crew_rules_of
from turnback.readers.scenario.scenario import Scenario
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.bill import Costing, Prices, bill_of
from turnback.timetable.crew_duty import Crew
from turnback.timetable.relief_runs import with_relief_runs
from turnback.timetable.running import trip_km
from turnback.timetable.score import Score
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import blocks_of
from turnback.views import phrases


def crew_of(
    scenario: Scenario, timetable: Timetable, name: str, remarks: Remarks, progress: Progress
) -> Crew | Diagnosis:
    """Cut a timetable, which messages call `name`, into duties under the scenario's rules."""
    from turnback.basics.compiled import on_compiling
    from turnback.schedule.crew.planner import plan_crew

    railway, rules = timetable.railway, crew_rules_of(scenario)
    for train, block in blocks_of(timetable.trips).items():
        for one, other in itertools.pairwise(block):
            if other.departures[0] < one.arrivals[-1]:
                raise InputError(
                    f"In {name}, train {train} starts trip {other.name} at {hhmmss(other.departures[0])}, before it "
                    f"ends {one.name} at {hhmmss(one.arrivals[-1])}. Give one of them to another train."
                )
    trips = with_relief_runs(timetable, rules.relief)
    if added := trips[len(timetable.trips) :]:
        remarks.assume(
            f"To join the trips of {name} and reach relief stations, {counted(len(added), 'empty run')} of "
            f"{sum(trip_km(railway, trip) for trip in added):,.0f} km in all are assumed, and need drivers."
        )
    if min(trip.departures[0] for trip in trips) < rules.sign_on_s:
        raise InputError(
            f"In {name}, a driver would sign on before 00:00. Write the first trains as the end of the day before, "
            "like 24:05:00, or lower crew.sign_on_min."
        )
    remarks.assume(
        f"Drivers change at {listing(railway.stations[station] for station in sorted(rules.relief))}, where a standing "
        "train needs none. Breaks are paid. Moves within a depot are not counted."
    )
    if scenario.settings.crew.model_fields_set <= {"relief"}:
        remarks.assume(
            "The limits on duties are defaults, most of them reported for Delhi's Pink Line. Set yours in [crew]."
        )
    with on_compiling(lambda: progress(COMPILING, 0, 1)):
        found = plan_crew(railway, trips, rules, progress)
    if isinstance(found, Crew) and found.narrowed:
        remarks.warn(
            f"The work of {name} is too much to search whole, so {found.narrowed}. They keep every rule, but fewer "
            "may be possible, and the bound is a loose one."
        )
    return found


def costings_of(
    scenario: Scenario,
    scored: Score,
    today: Score | None,
    remarks: Remarks,
    crews: Progress | None = None,
    other: str = "today's timetable",
) -> tuple[Costing, Costing | None]:
    """Return what a timetable takes, and today's. Duties are cut only if `crews` is there to report their progress."""
    named = {"this timetable": scored} | ({other: today} if today else {})
    found: list[Crew | None] = []
    for name, each in named.items():
        _remark_on_energy(scenario, each, name, remarks)
        crew = crew_of(scenario, each.timetable, name, remarks, _naming(crews, name)) if crews else None
        if isinstance(crew, Diagnosis):
            remarks.warn(f"There are no duties for {name}. {' '.join(phrases.refusal(crew))}")
        found.append(crew if isinstance(crew, Crew) else None)
    prices = Prices(**dict(scenario.settings.costs))
    is_priced = any(price is not None for key, price in scenario.settings.costs if key != "currency")
    # Bills are to be compared, so drivers are in both or in neither.
    costings = [
        Costing(each, crew, bill_of(prices, each, crew.paid_h if crew and all(found) else None) if is_priced else None)
        for each, crew in zip(named.values(), found, strict=True)
    ]
    if prices.per_paid_hour is not None and not all(found):
        remarks.warn("The cost leaves out drivers, as that needs duties. day --crew and simulate --crew add them.")
    return costings[0], costings[1] if today else None


def _naming(progress: Progress, name: str) -> Progress:
    return lambda task, done, total: progress(task if task == COMPILING else f"{task} for {name}", done, total)


def _remark_on_energy(scenario: Scenario, scored: Score, name: str, remarks: Remarks) -> None:
    given = scenario.settings.energy.model_fields_set
    defaults: Sequence[str] = [f"{key} = {value:g}" for key, value in vars(Traction()).items() if key not in given]
    train = (
        f"these defaults in [energy]: {listing(defaults)}" if given else "a default train; describe yours in [energy]"
    )
    remarks.assume("Energy is an estimate for level track with no coasting" + f", with {train}" * bool(defaults) + ".")
    if too_fast := scored.energy.too_fast:
        trip, stations, run_s, least_s = too_fast[0]
        names = scored.timetable.railway.stations
        remarks.warn(
            f"The train cannot make {counted(len(too_fast), 'run time')} of {name}, and those runs' energy is that of "
            f"its best. At worst, trip {trip} has {run_s:.0f} s for "
            f"{' → '.join(names[s] for s in stations)} and needs {least_s:.0f}. Check the km, the run "
            "times and [energy]."
        )


def crew_json(crew: Crew | None) -> dict[str, Any] | None:
    """Return the duties' totals."""
    if crew is None:
        return None
    hours = {"paid_h": crew.paid_h, "driving_h": crew.hours("drive"), "riding_h": crew.hours("ride")}
    return {"duties": len(crew.duties), "lower_bound": crew.lower_bound, **hours}


def costing_json(costing: Costing | None) -> dict[str, Any]:
    """Return the keys that go beside a scored timetable's."""
    if costing is None:
        return dict.fromkeys(("energy", "crew", "costs"))
    energy = costing.scored.energy
    parts = {name: getattr(energy, name) for name in ("traction_kwh", "regenerated_kwh", "auxiliary_kwh")}
    return {
        "energy": parts | {"by_trip": [{"trip": name, "kwh": kwh} for name, kwh in energy.by_trip.items()]},
        "crew": crew_json(costing.crew),
        "costs": asdict(costing.bill) if costing.bill else None,
    }


def costed_json(costing: Costing | None) -> dict[str, Any] | None:
    """Return a scored timetable's keys, and what it takes."""
    return (score_json(costing.scored) or {}) | costing_json(costing) if costing else None
