"""A long job in a process of its own, so that it can be stopped at once. JSON comes in, and lines of JSON go out."""

from __future__ import annotations

import json
import os
import sys
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from turnback.commands.day import day
from turnback.commands.replan import replan
from turnback.commands.simulate import simulate
from turnback.errors import InputError, SolverError
from turnback.server.answers import shown
from turnback.server.held import Closed, HeldDay, Said
from turnback.server.project import Project
from turnback.server.requests import Closure, Job
from turnback.server.resources import remember_drivers
from turnback.server.workspace import Store

_INSTRUCTIONS = ("orders", "instructions")
"""The tables of a replanned day that stay true whatever settings it is later scored with."""


def _say(**values: Any) -> None:
    sys.stdout.write(json.dumps(values) + "\n")
    sys.stdout.flush()


def _progress(task: str, done: int, total: int) -> None:
    _say(task=task, share=done / total)


def _end_with_the_server() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns only when the server has gone
    os._exit(1)


def _said(basis: str, answer: dict[str, Any]) -> Said:
    return Said(basis, answer["lead"], answer["notes"], answer["warnings"])


def _plan(project: Project, job: Job) -> dict[str, Any]:
    scenario, basis = project.scenario(job), project.basis(job)
    result = day(scenario, effort=job.effort, progress=_progress)
    answer = shown(project, result)
    if not result.trips:
        return {"answer": answer}
    held = HeldDay(scenario.railway.stations, result.trips, said=_said(basis, answer))
    return {"answer": answer, "timetable": project.days.hold(held)}


def _close(project: Project, job: Job, closure: Closure) -> dict[str, Any]:
    _progress("Replanning", 0, 1)
    scenario, basis = project.scenario(job), project.basis(job)
    old, before = project.timetable(job), project.held(job)
    result = replan(scenario, old, **closure.model_dump(), progress=_progress)
    answer = shown(project, result)
    if result.timetable is None:
        return {"answer": answer}
    tables = [table for table in answer["tables"] if table["name"] in _INSTRUCTIONS]
    held = replace(
        HeldDay.of(result.timetable, before.is_from_today),
        said=_said(basis, answer),
        closures=(*before.closures, Closed(closure, tables)),
    )
    return {"answer": answer, "timetable": project.days.hold(held)}


def _count_drivers(project: Project, job: Job) -> dict[str, Any]:
    scenario = project.scenario(job)
    timetable = project.timetable(job) if job.timetable else None
    result = simulate(scenario, timetable, crew=True, progress=_progress)
    for costing in filter(None, result.costings):
        remember_drivers(project, scenario, costing)
    said_anyway = project.simulated(job).warnings
    return {"answer": {"warnings": [project.plain(text) for text in result.warnings if text not in said_anyway]}}


def main() -> None:
    """Do the job that the first line of input describes."""
    order = json.loads(sys.stdin.readline())
    if os.name == "posix":  # elsewhere, the next report of progress ends a worker whose server has gone
        threading.Thread(target=_end_with_the_server, daemon=True).start()
        os.nice(5)  # the page stays quick meanwhile
    job = Job.model_validate(order["job"])
    project = Project(Store(Path(order["store"])), order["path"] and Path(order["path"]))
    try:
        if job.closure:
            _say(**_close(project, job, job.closure))
        elif job.drivers:
            _say(**_count_drivers(project, job))
        else:
            _say(**_plan(project, job))
    except (InputError, SolverError) as error:
        _say(error=project.plain(str(error)), keys=getattr(error, "keys", ()))


if __name__ == "__main__":
    main()
