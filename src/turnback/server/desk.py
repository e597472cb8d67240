"""All that one server holds: the lines that it may open, and the job that is running."""

from __future__ import annotations

import re
import threading
from pathlib import Path
from typing import Any

from turnback.errors import InputError
from turnback.server.jobs import Running
from turnback.server.project import Project
from turnback.server.questions import setup_of
from turnback.server.requests import Job, Keep, Setup, State
from turnback.server.workspace import EXAMPLE, Store, token


class Desk:
    """It opens the example, the `scenario` that it was started with, and the uploads in its `workspace`; no other."""

    def __init__(self, workspace: Path, scenario: Path | None) -> None:
        self.workspace, self.scenario = workspace, scenario
        self.given = token(str(scenario.resolve())) if scenario else None
        self._projects: dict[str, Project] = {}
        self._job: tuple[Project, Running] | None = None
        self._lock = threading.RLock()

    def lines(self) -> dict[str, Any]:
        """Return the line that was `given`, and those that were dropped in, the latest first."""
        paths = sorted(self.workspace.glob("*/line.json"), key=lambda path: -path.stat().st_mtime)
        stores = [store for path in paths if (store := Store(path.parent)).files()]
        kept = [
            {"line": s.folder.name, "title": s.notes().get("title"), "files": [path.name for path in s.files()]}
            for s in stores
        ]
        return {"given": self.given, "scenario": self.scenario and self.scenario.name, "uploaded": kept}

    def start(self, example: bool) -> str:
        """Return the example's name, or that of a new line to drop files in."""
        if not example:
            Store(self.workspace / (name := token())).note(uploaded=True)
        return EXAMPLE if example else name

    def project(self, name: str) -> Project:
        """Return a line by its name."""
        if name not in self._projects:
            store = Store(self.workspace / name)
            if name not in (EXAMPLE, self.given) and not (
                re.fullmatch("[0-9a-f]{16}", name) and store.notes().get("uploaded")
            ):
                raise InputError("This server has no such line. Choose one on the first step.")
            self._projects[name] = Project(store, self.scenario if name == self.given else None)
        return self._projects[name]

    def open(self, project: Project, _: State) -> dict[str, Any]:
        """Return where work on a line stopped. Its files are read afresh, and other lines' let go."""
        for each in list(self._projects.values()):
            each.reread()
        state = State.model_validate(project.store.notes().get("state", {}))
        return {"state": state.model_dump(), "uploaded": project.uploaded, "running": self.progress(project, state)}

    def uploads_changed(self, project: Project, path: Path) -> None:
        """Read the files afresh. A scenario that was made from a feed stays only while that feed does."""
        project.reread()
        project.forget_guesses()
        if path.name == project.store.notes().get("feed") or path.suffix.lower() == ".toml":
            project.forget_route()

    def set_up(self, project: Project, asked: Setup) -> dict[str, Any]:
        """Take a route or answers, and return what is still missing."""
        if asked.route is not None and project.uploaded and (feeds := project.sorted_uploads()[1]):
            project.choose_route(feeds[0], asked.route)
        if asked.answers or asked.forget:
            project.answer(None if asked.forget else asked.answers)
        return setup_of(project, asked.settings)

    def keep(self, project: Project, asked: Keep) -> dict[str, Any]:
        """Keep a variant, or with no name the state to come back to."""
        with project.store.lock:
            project.save_timetable(asked)
            if asked.name:
                project.store.keep(asked.name, asked, asked.replace)
            else:
                project.store.note(state=asked.model_dump(include={*State.model_fields}))
            project.store.tidy()
        return {}

    def delete(self, project: Project, asked: Keep) -> dict[str, Any]:
        """Forget a variant."""
        project.store.delete(asked.name or "")
        return {}

    def begin(self, project: Project, job: Job) -> dict[str, Any]:
        """Start a job in the place of any other."""
        with self._lock:
            self.stop()
            self._job = project, Running(project, job)
            return self._job[1].status

    def progress(self, project: Project, _: State) -> dict[str, Any]:
        """Return how the line's job stands, or nothing if it has none."""
        return job[1].status if (job := self._job) and job[0] is project else {}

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
