"""What a planner downloads: the commands' own files, and a scenario folder for the command line."""

from __future__ import annotations

import shutil
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomli_w

from turnback.basics.remarks import Remarks
from turnback.commands.plan import plan
from turnback.commands.result import Result
from turnback.commands.simulate import simulate
from turnback.commands.timetable_files import timetable_files
from turnback.errors import InputError
from turnback.readers.tables.sources import Source, from_path
from turnback.server.named_files import bare_name, named_files
from turnback.server.project import Project
from turnback.server.requests import Download
from turnback.starter.template import SCENARIO
from turnback.writers.atomic import write_files
from turnback.writers.csv_files import timetable_csv

_SOURCE = "turnback serve"


def make_download(project: Project, asked: Download, folder: Path) -> Path:
    """Write one download in an empty folder, and return it."""
    scenario = project.scenario(asked.settings)
    if asked.what == "scenario":
        return _scenario_folder(project, asked, folder / "scenario.zip")
    if asked.what in ("feed", "timetable"):
        name = "gtfs.zip" if asked.what == "feed" else "timetable.csv"
        files = timetable_files(scenario, project.timetable(asked), folder, Remarks())
        if name not in files:
            raise InputError("There is no gtfs.zip, because GTFS needs coordinates. Give every station lat and lon.")
        return write_files(folder, {name: files[name]})[0]
    is_period = asked.what.startswith("period")
    result: Result = plan(scenario, mode=asked.mode) if is_period else simulate(scenario, project.timetable(asked))
    # A report names its inputs as the planner does, not by their place in the workspace.
    said = [[*map(project.plain, texts)] for texts in (result.warnings, result.assumptions)]
    named = replace(scenario, inputs=tuple(map(project.plain, scenario.inputs)), remarks=Remarks())
    replace(result, scenario=named, remarks=Remarks(*said)).write(folder, _SOURCE)
    return folder / ("report.html" if asked.what.endswith("report") else "plan.xlsx")


def _scenario_folder(project: Project, asked: Download, path: Path) -> Path:
    """Pack the scenario with the page's changes in it, a copy of each file that it names, and the timetable."""
    loader, document, files = project.opened()[0], project.document(asked.settings), dict[str, Source]()

    def free(name: str) -> str:
        taken = {each.split("/")[0].casefold() for each in (*files, SCENARIO, "timetable.csv", "README.txt")}
        return name if name.casefold() not in taken else free(f"input-{name}")

    def packed(name: str) -> list[str]:
        if name not in loader.built_in and (feed := loader.path(name)).is_dir():
            inside, tables = free(bare_name(feed.resolve().name)), [*feed.glob("*"), *feed.glob("*/*")]
            texts = (table for table in tables if table.suffix.lower() == ".txt")
            files.update({f"{inside}/{table.relative_to(feed).as_posix()}": from_path(table) for table in texts})
            return [inside]
        names = []
        for source in loader.find(name, document.name):
            names.append(free(bare_name(source.path.name if source.path else name)))
            files[names[-1]] = source
        return names

    for key, value in named_files(document).items():
        names = [new for name in (value if isinstance(value, list) else [value]) for new in packed(str(name))]
        document = document.overriding({key: names[0] if len(names) == 1 else names})
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(f"scenario/{SCENARIO}", tomli_w.dumps(_without_none(document.keys)))
        archive.writestr("scenario/README.txt", _readme(asked))
        if asked.timetable:
            timetable = project.timetable(asked)
            archive.writestr("scenario/timetable.csv", timetable_csv(timetable.railway, timetable.trips))
        for name, source in files.items():
            with source.open() as stream, archive.open(f"scenario/{name}", "w", force_zip64=True) as member:
                shutil.copyfileobj(stream, member)
    return path


def _without_none(value: Any) -> Any:
    """TOML has no null, and a key with none is the same as no key."""
    if isinstance(value, dict):
        return {key: _without_none(each) for key, each in value.items() if each is not None}
    return [*map(_without_none, value)] if isinstance(value, list) else value


def _readme(asked: Download) -> str:
    commands = {f"plan {SCENARIO} --mode {asked.mode}": "The period's best plan, as on the page:"}
    if asked.timetable:
        commands |= {
            f"simulate {SCENARIO} timetable.csv": "The page's timetable, with its edits, beside today's:",
            f"check {SCENARIO} timetable.csv": "Its faults:",
        }
    commands[f"day {SCENARIO} --effort {asked.effort}"] = "The day, planned afresh with these settings:"
    return "".join(f"{words}\n    turnback {command}\n\n" for command, words in commands.items())
