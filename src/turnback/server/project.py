"""One line on the page: where its scenario comes from, that scenario with a planner's changes, and its timetables."""

from __future__ import annotations

import json
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from turnback.basics.kept import Kept
from turnback.basics.remarks import Remarks
from turnback.basics.text import listing
from turnback.commands.guesses import guess_settings
from turnback.errors import InputError
from turnback.readers.gtfs.feed import is_feed
from turnback.readers.gtfs.survey import survey_feed
from turnback.readers.scenario.chain import as_chain
from turnback.readers.scenario.loader import Loader, loader_of
from turnback.readers.scenario.scenario import Scenario
from turnback.readers.settings.document import Document
from turnback.readers.tables.sources import from_path
from turnback.server.named_files import bare_name, named_files, renamed
from turnback.server.requests import State
from turnback.server.workspace import Store, token
from turnback.starter.template import SCENARIO, STATIONS
from turnback.timetable.timetable import Timetable
from turnback.timetable.trip import Trip
from turnback.writers.atomic import write_files
from turnback.writers.csv_files import timetable_csv

_SCENARIOS_HELD, _TIMETABLES_HELD = 3, 300


class Project:
    """The scenario at `path`; or with none the `store`'s uploads, if it is for uploads, or else the example."""

    def __init__(self, store: Store, path: Path | None) -> None:
        self.store, self.path, self.uploaded = store, path, bool(store.notes().get("uploaded"))
        self._made = store.folder / "from-feed"
        self._opened: tuple[Loader, Document] | None = None
        self._scenarios, self._trips = Kept(_SCENARIOS_HELD), Kept(_TIMETABLES_HELD)
        self.figures: dict[str, Any] = {}
        """Variants' results, by their state."""

    def reread(self) -> None:
        """Forget what was read, since files may have changed."""
        with self.store.lock:
            self._opened = None
            self._forget_results()

    def _forget_results(self) -> None:
        self._scenarios, self.figures = Kept(_SCENARIOS_HELD), {}

    def sorted_uploads(self) -> tuple[list[Path], list[Path], list[Path]]:
        """Return the uploads that are scenarios, those that are feeds, and the rest."""
        files = self.store.files()
        scenarios = [path for path in files if path.suffix.lower() == ".toml"]
        feeds = [path for path in files if path not in scenarios and is_feed(path)]
        return scenarios, feeds, [path for path in files if path not in scenarios + feeds]

    def choose_route(self, feed: Path, route: str) -> None:
        """Make a scenario of a route, as ``init`` does."""
        with self.store.lock:
            survey = survey_feed(feed, [route], feed.name)
            write_files(self._made, survey.files())
            assumed = [text.removeprefix("- ") for text in survey.starter.about[1:]]
            self.store.note(route=route, feed=feed.name, assumed=assumed, state={}, answers={}, guessed={}, reasons=[])
            self.reread()

    def guess(self) -> None:
        """Guess what the feed and the demand do not state, as ``init --demand`` does. Answers overrule the guesses."""
        with self.store.lock:
            guesses = guess_settings(self._whole({}))
            self.store.note(guessed=guesses.settings, reasons=guesses.notes)
            self._forget_results()

    def forget_guesses(self) -> None:
        """Drop the guesses, and the answers that only accepted one."""
        with self.store.lock:
            notes = self.store.notes()
            if guessed := notes.get("guessed"):
                answers = notes.get("answers", {})
                own = {key: value for key, value in answers.items() if key not in guessed or value != guessed[key]}
                self.store.note(answers=own, guessed={}, reasons=[])
                self._forget_results()

    def answer(self, answers: Mapping[str, Any] | None) -> None:
        """Add to the first step's answers, or with None forget them."""
        with self.store.lock:
            if answers:
                self.document(answers)
            if answers is None:
                self.forget_guesses()
            self.store.note(answers={} if answers is None else self.store.notes().get("answers", {}) | answers)
            self._forget_results()

    def forget_route(self) -> None:
        """Drop the scenario that was made from a feed."""
        shutil.rmtree(self._made, ignore_errors=True)
        self.store.note(route=None, assumed=[])

    def opened(self) -> tuple[Loader, Document]:
        """Return the scenario's loader and its own keys."""
        with self.store.lock:
            if self._opened is None:
                self._opened = self._from_uploads() if self.uploaded else _with_document(loader_of(self.path))
            return self._opened

    def _from_uploads(self) -> tuple[Loader, Document]:
        scenarios, feeds, demand = self.sorted_uploads()
        if scenarios:
            loader, document = _with_document(Loader(from_path(scenarios[0]), self.store.uploads))
            return loader, renamed(document, bare_name)
        if not (feeds and demand and self.store.notes().get("route")):
            raise InputError("Add a GTFS feed and a demand file, and choose the route.")
        loader, document = _with_document(Loader(from_path(self._made / SCENARIO), self.store.uploads))
        files = {
            "line.stations": str(self._made / STATIONS),
            "demand.file": [path.name for path in demand],
            "current.timetable": feeds[0].name,
        }
        return loader, replace(document.overriding(files), overridden=())

    def document(self, settings: Mapping[str, Any]) -> Document:
        """Return the scenario's keys, with the first step's answers and some overrides. Neither may name a file."""
        notes = self.store.notes()
        own = replace(self.opened()[1].overriding(notes.get("guessed", {})), overridden=())
        answered = own.overriding(notes.get("answers", {}))
        before, after = named_files(own), named_files(changed := answered.overriding(settings))
        if keys := [key for key in after if before.get(key) != after[key]]:
            raise InputError(f"The page cannot change {listing(keys)}. Drop the files on its first step instead.")
        return changed

    def scenario(self, settings: Mapping[str, Any]) -> Scenario:
        """Return the scenario with some keys overridden. The page shows one chain of stations, as if it stood alone."""
        with self.store.lock:
            return self._scenarios(json.dumps(settings), lambda: as_chain(self._whole(settings), "this page"))

    def _whole(self, settings: Mapping[str, Any]) -> Scenario:
        return self.opened()[0].load(self.document(settings))

    def hold(self, trips: Sequence[Trip]) -> str:
        """Hold a timetable in memory, and return its name."""
        with self.store.lock:
            self._trips(name := token(), lambda: tuple(trips))
            return name

    def timetable(self, state: State) -> Timetable:
        """Return a state's timetable, on its line."""
        scenario, name = self.scenario(state.settings), state.timetable or ""

        def read() -> tuple[Trip, ...]:
            if not (path := self.store.timetable(name)).is_file():
                raise InputError("There is no such timetable any more. Plan the day, or open a variant.")
            return scenario.timetables.read(path, Remarks()).trips

        with self.store.lock:
            return Timetable(scenario.line, self._trips(name, read), on=scenario.on)

    def save_timetable(self, state: State) -> None:
        """Put a state's timetable on disk, if it has one."""
        if state.timetable and not (path := self.store.timetable(state.timetable)).exists():
            timetable = self.timetable(state)
            write_files(path.parent, {path.name: timetable_csv(timetable.railway, timetable.trips)})

    def plain(self, text: str) -> str:
        """Return a message that names files as the planner does, and the page's controls in place of options."""
        for folder in (self.store.uploads, self._made):
            text = text.replace(f"{folder}{os.sep}", "")
        return re.sub(r"Choose with --(date|period)\.", r"Choose a \1 under “Try things”.", text)


def _with_document(loader: Loader) -> tuple[Loader, Document]:
    return loader, Document.read(loader.source, loader.remarks)
