"""`crew`: any timetable cut into drivers' duties."""

from __future__ import annotations

import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from turnback.basics.clock import hhmmss
from turnback.basics.progress import Progress, silent
from turnback.basics.remarks import Remarks
from turnback.commands.costing import crew_json, crew_of
from turnback.commands.result import Result
from turnback.commands.timetable_files import crew_files
from turnback.commands.timetables import Given, paths_of, ridable_timetable
from turnback.readers.scenario.crew_rules import crew_rules_of
from turnback.readers.scenario.scenario import Scenario
from turnback.solve.diagnosis import Diagnosis
from turnback.timetable.crew_duty import Crew
from turnback.timetable.timetable import Timetable
from turnback.views.crew import crew_page
from turnback.views.page import Basis, Page
from turnback.views.refusal import refusal_page

_FIGURES = ("duties", "lower_bound", "paid_h", "driving_h", "riding_h")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrewResult(Result):
    """Duties that have passed the checker. With none, `status` is ``infeasible``, and `diagnosis` says why."""

    status: str
    duties: int | None = None
    lower_bound: int | None = None
    """No fewer duties can keep the rules."""
    paid_h: float | None = None
    driving_h: float | None = None
    riding_h: float | None = None
    diagnosis: Diagnosis | None
    solve_s: float
    _crew: Crew | None
    _timetable: Timetable

    def _lay_out(self, basis: Basis) -> Page:
        if self._crew is None:
            return refusal_page(basis, self.diagnosis, "No duties")
        costs = self.scenario.settings.costs
        return crew_page(basis, self._crew, crew_rules_of(self.scenario), costs.per_paid_hour, costs.currency)

    def _files(self, folder: Path) -> dict[str, bytes]:
        return crew_files(self.scenario, self._timetable, self._crew, folder, self.remarks)

    def _figures(self) -> dict[str, Any]:
        names = self._timetable.railway.stations
        return {
            "status": self.status,
            **{name: getattr(self, name) for name in _FIGURES},
            "trains_from": self._timetable.trains_from,
            "by_duty": [
                {
                    "duty": duty.name,
                    "sign_on": hhmmss(duty.sign_on_s),
                    "from": names[duty.pieces[0].origin],
                    "sign_off": hhmmss(duty.sign_off_s),
                    "to": names[duty.pieces[-1].destination],
                    "driving_s": duty.seconds("drive"),
                }
                for duty in (self._crew.duties if self._crew else ())
            ],
            "diagnosis": asdict(self.diagnosis) if self.diagnosis else None,
            "solve_s": self.solve_s,
        }


def crew(scenario: Scenario, timetable: Given = None, *, progress: Progress = silent) -> CrewResult:
    """Cut a timetable, by default ``current.timetable``, into drivers' duties.

    It looks for the fewest duties that keep the rules in ``[crew]``, and then the fewest paid hours.
    """
    remarks = Remarks()
    chosen, started = ridable_timetable(scenario, timetable, remarks), time.perf_counter()
    found = crew_of(scenario, chosen, "the timetable", remarks, progress)
    cut = found if isinstance(found, Crew) else None
    return CrewResult(
        scenario=scenario,
        when=f"{chosen.date:%a} {chosen.date}" if chosen.date else "",
        account=None,
        remarks=remarks,
        _also_read=paths_of(timetable),
        status="infeasible" if cut is None else "optimal" if cut.proven else "feasible",
        **crew_json(cut) or {},
        diagnosis=found if isinstance(found, Diagnosis) else None,
        solve_s=time.perf_counter() - started,
        _crew=cut,
        _timetable=chosen,
    )
