"""All that one server holds: the lines that it may open, and the job that is running."""

from __future__ import annotations

import re
import shutil
import threading
from pathlib import Path
from typing import Any

from turnback.errors import InputError
from turnback.server.history import History
from turnback.server.jobs import Running
from turnback.server.project import Project
from turnback.server.requests import Job, State
from turnback.server.workspace import EXAMPLE, Store, token


class Projects:
    """It opens the example, the `scenario` that it was started with, and the uploads in its `workspace`; no other."""

    def __init__(self, workspace: Path, scenario: Path | None) -> None:
        self.workspace, self.scenario = workspace, scenario
        self.given = token(str(scenario.resolve())) if scenario else None
        self._projects: dict[str, Project] = {}
        self._stores: dict[str, Store] = {}
        self._job: tuple[Store, Running] | None = None
        self._lock = threading.RLock()

    def lines(self) -> dict[str, Any]:
        """Return the line that was `given`, and those that were dropped in, the latest first."""
        paths = sorted(self.workspace.glob("*/line.json"), key=lambda path: -path.parent.stat().st_mtime)
        stores = [store for path in paths if (store := Store(path.parent)).files() or store.variants()]
        kept = [
            {"line": s.folder.name, "title": s.notes().get("title"), "files": [path.name for path in s.files()]}
            for s in stores
            if s.notes().get("uploaded")
        ]
        return {"given": self.given, "scenario": self.scenario and self.scenario.name, "uploaded": kept}

    def start(self, example: bool) -> str:
        """Return the example's name, or that of a new line to drop files in."""
        if not example:
            Store(self.workspace / (name := token())).note(uploaded=True)
        return EXAMPLE if example else name

    def project(self, name: str) -> Project:
        """Return a line by its name."""
        with self._lock:
            if name not in self._projects:
                store = self._stores.get(name) or Store(self.workspace / name)
                if name not in (EXAMPLE, self.given) and not (
                    re.fullmatch("[0-9a-f]{16}", name) and store.notes().get("uploaded")
                ):
                    raise InputError("This server has no such line. Choose one on the first step.")
                self._stores[name] = store
                self._projects[name] = Project(store, self.scenario if name == self.given else None)
            return self._projects[name]

    def open(self, project: Project, state: State) -> dict[str, Any]:
        """Return where work on a line stopped. What was read for other lines is let go."""
        with self._lock:
            self._projects = {project.store.folder.name: project}
        about = {"uploaded": project.sources.uploaded, "running": self.progress(project, state)}
        return History(project.store).answer() | about

    def delete(self, project: Project, state: State) -> dict[str, Any]:
        """Delete a line that was dropped in, with the copies of its files, its variants and its timetables."""
        if not project.sources.uploaded:
            raise InputError("Only a line that was dropped in can be deleted.")
        self.cancel(project, state)
        with self._lock:
            self._projects.pop(project.store.folder.name, None)
            shutil.rmtree(project.store.folder)
        return {}

    def begin(self, project: Project, job: Job) -> dict[str, Any]:
        """Start a job in the place of any other."""
        with self._lock:
            self.stop()
            self._job = project.store, Running(project, job)
            return self._job[1].status

    def progress(self, project: Project, _: State) -> dict[str, Any]:
        """Return how the line's job stands, or nothing if it has none."""
        return job[1].status if (job := self._job) and job[0] is project.store else {}

    def cancel(self, project: Project, state: State) -> dict[str, Any]:
        """Stop the line's job, or drop its answer."""
        with self._lock:
            if self.progress(project, state):
                self.stop()
        return {}

    def stop(self) -> None:
        """Stop any job."""
        with self._lock:
            job, self._job = self._job, None
            if job:
                job[1].stop()
