"""`replan`: a timetable after a closure, a stuck train or a withdrawn one."""

from __future__ import annotations

import datetime as dt
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from turnback.basics.clock import hhmm, hhmmss
from turnback.basics.progress import COMPILING, Progress, silent
from turnback.basics.remarks import Remarks
from turnback.commands.arguments import whole_number
from turnback.commands.costing import costed_json, costing_json, costings_of
from turnback.commands.figures import WithFigures
from turnback.commands.incidents import LONGEST_MINUTES, incident_of
from turnback.commands.json_parts import score_json
from turnback.commands.replan_remarks import remark_on_bad_day
from turnback.commands.result import Result
from turnback.commands.timetable_files import timetable_files
from turnback.commands.timetables import Given, paths_of, remark_on_riders, ridable_timetable
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.scenario.service import day_for
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.bill import Costing
from turnback.timetable.incident import Incident
from turnback.timetable.layovers import with_layovers
from turnback.timetable.orders import Answer
from turnback.timetable.riders import riders_of
from turnback.timetable.score import FIGURES, Score
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip
from turnback.views.costing import with_costing
from turnback.views.page import Basis, Page
from turnback.views.refusal import refusal_page
from turnback.views.replan import name_of_old, replan_page


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ReplanResult(Result, WithFigures[float | None, int | None]):
    """A day that can be run despite an incident. A scored timetable's figures are attributes too.

    With no such day, `status` is ``infeasible``, `diagnosis` says why, and figures are None.
    """

    status: str
    diagnosis: Diagnosis | None
    published: Score
    """The timetable with no incident."""
    solve_s: float
    _incident: Incident
    _best: Answer | None
    _plain: Answer | None
    _held: Answer | None
    _costings: tuple[Costing | None, Costing | None]

    def _source_of(self, figure: str) -> Score | None:
        return self._best.changed.scored if self._best else None

    @property
    def trips(self) -> tuple[Trip, ...]:
        """The new timetable, train by train."""
        if self._best is None:
            return ()
        changed = self._best.changed
        return with_layovers(changed.scored.trips, changed.parts, self.published.timetable)

    @property
    def timetable(self) -> Timetable | None:
        """The new day with its incidents, which `replan`, `simulate` and `check` take in place of a file."""
        return self._best.changed.scored.timetable if self._best else None

    @property
    def if_held(self) -> Score | None:
        """The same day with every train just waiting."""
        return self._held.changed.scored if self._held else None

    @property
    def if_turned(self) -> Score | None:
        """The same day under the plain rule, which turns trains on either side of the incident."""
        return self._plain.changed.scored if self._plain else None

    @property
    def orders(self) -> tuple[str, ...]:
        """The standing orders, each with its times."""
        return tuple(f"{order.when}: {order.text}" for order in self._best.outcome.orders) if self._best else ()

    @property
    def cancelled_km(self) -> float | None:
        """The km of published passenger trips that are not run."""
        return self._best.outcome.cancelled_km if self._best else None

    @property
    def back_on_time(self) -> str | None:
        """From when every trip runs, and within a minute. None if that is not before the last has left."""
        return self._best.outcome.back_on_time if self._best else None

    def _lay_out(self, basis: Basis) -> Page:
        if self._best is None:
            return refusal_page(basis, self.diagnosis, "No runnable day")
        page = replan_page(basis, self._incident, self._best, self._plain, self._held, self.published)
        named = zip(("replanned", name_of_old(self.published)), self._costings, strict=True)
        return with_costing(page, {name: each for name, each in named if each})

    def _files(self, folder: Path) -> dict[str, bytes]:
        if self.timetable is None:
            return {}
        return timetable_files(self.scenario, self.timetable, folder, self.remarks, self.trips)

    def _figures(self) -> dict[str, Any]:
        names, outcome = self.published.timetable.railway.stations, self._best.outcome if self._best else None
        orders = outcome.orders if outcome else []
        numbers = {each: number for number, order in enumerate(orders, start=1) for each in order.instructions}
        return {
            "status": self.status,
            **(_day_json(self._best) or dict.fromkeys(FIGURES)),
            "if_turned": self._rival_json(self._plain),
            "if_held": self._rival_json(self._held),
            **costing_json(self._costings[0]),
            "published": costed_json(self._costings[1]) or score_json(self.published),
            "incident": _incident_json(self._incident, names),
            "earlier_incidents": [_incident_json(each, names) for each in self.published.timetable.incidents],
            "cancelled_km": self.cancelled_km,
            "back_on_time": self.back_on_time,
            "out_of_balance": [
                {"station": names[s], "trains": n} for s, n in (outcome.imbalance if outcome else {}).items()
            ],
            "orders": [{"from": hhmmss(o.from_s), "until": hhmmss(o.until_s), "text": o.text} for o in orders],
            "instructions": [
                {"time": hhmmss(each.time_s), "train": each.train or None, "text": each.text, "order": numbers[each]}
                for each in (outcome.instructions if outcome else ())
            ],
            "diagnosis": asdict(self.diagnosis) if self.diagnosis else None,
            "solve_s": self.solve_s,
        }

    def _rival_json(self, rival: Answer | None) -> dict[str, Any] | None:
        if rival is None:
            return None
        return (_day_json(rival) or {}) | {
            "cancelled_km": rival.outcome.cancelled_km,
            "back_on_time": rival.outcome.back_on_time,
            "order_count": len(rival.outcome.orders),
            "saved_h": rival.changed.riders_h - self._best.changed.riders_h if self._best else None,
        }


def _day_json(day: Answer | None) -> dict[str, Any] | None:
    if day is None:
        return None
    own = {name: getattr(day.changed, name) for name in ("held_on_board_h", "going_round_h", "gave_up")}
    return (score_json(day.changed.scored) or {}) | own


def _incident_json(incident: Incident, names: Sequence[str]) -> dict[str, Any]:
    return {
        "at": hhmm(incident.at_s),
        "until": None if incident.withdrawn else hhmm(incident.until_s),
        "block": incident.closed and [names[station] for station in incident.closed],
        "hold": incident.stuck,
        "withdraw": incident.withdrawn,
    }


def replan(
    scenario: Scenario,
    timetable: Given = None,
    *,
    at: str | dt.time,
    minutes: int | None = None,
    block: str | None = None,
    to: str | None = None,
    hold: str | None = None,
    withdraw: str | None = None,
    give_up: int = 30,
    progress: Progress = silent,
) -> ReplanResult:
    """Replan a GTFS feed or a ``timetable.csv``, by default ``current.timetable``, from the time `at` on.

    For some `minutes`, the line is closed from `block` to `to`, or the train `hold` is stuck; or else the train
    `withdraw` leaves service. Riders who would wait over `give_up` minutes for a closure to end go another way.
    """
    from turnback.basics.compiled import on_compiling
    from turnback.schedule.replan.bad_day import BadDay
    from turnback.schedule.replan.planner import replan_day

    remarks = Remarks()
    old, started = ridable_timetable(scenario, timetable, remarks), time.perf_counter()
    incident = incident_of(old, at, minutes, block, to, hold, withdraw)
    day = day_for(scenario, old)
    bad = BadDay(day, old, incident, riders_of(day), 60 * whole_number("--give-up", give_up, 0, LONGEST_MINUTES))
    with on_compiling(lambda: progress(COMPILING, 0, 1)):
        published = bad.before.scored
        found = replan_day(bad)
    remark_on_riders(published, remarks)
    remark_on_bad_day(bad, found, remarks)
    diagnosis = None
    if found.best is None:
        reason = found.faults[0].message if found.faults else "No order of trains was found in which all can move."
        diagnosis = Diagnosis(
            f"No timetable was found that can be run after this incident. {reason}",
            tuple(dict.fromkeys(fault.rule for fault in found.faults)) or ("turnback_tracks", "berths"),
        )
    return ReplanResult(
        scenario=scenario,
        when=scenario.when(),
        account=scenario.account(day.window),
        remarks=remarks,
        _also_read=paths_of(timetable),
        status="feasible" if found.best else "infeasible",
        diagnosis=diagnosis,
        published=published,
        _incident=incident,
        _best=found.best,
        _plain=found.plain,
        _held=found.held,
        _costings=costings_of(scenario, found.best.changed.scored, published, remarks, other="the published timetable")
        if found.best
        else (None, None),
        solve_s=time.perf_counter() - started,
    )
