"""The page's addresses. Each reads its request, makes one call and returns JSON."""

from __future__ import annotations

import mimetypes
import secrets
import shutil
import tempfile
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from starlette.applications import Starlette
from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from turnback.basics import limits
from turnback.basics.text import printable, quote
from turnback.errors import InputError, SolverError
from turnback.readers.tables.sources import from_bytes
from turnback.server.answers import period_answer
from turnback.server.day_answers import day_answer, gain_answer, paths_answer
from turnback.server.editing import edit_answer
from turnback.server.fields import ASKABLE, LABELS
from turnback.server.first_step import first_step
from turnback.server.history import History
from turnback.server.named_files import bare_name
from turnback.server.project import Project
from turnback.server.projects import Projects
from turnback.server.requests import Change, Download, Edit, Job, Keep, NewLine, Setup, State, Try, View
from turnback.server.takeaway import make_download
from turnback.server.variants import delete_variant, keep_variant, variants_table

_Asked = TypeVar("_Asked", bound=BaseModel)
_Endpoint = Callable[[Request], Awaitable[Response]]


def make_app(projects: Projects) -> Starlette:
    """Return the page and its calls."""
    for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css")):
        mimetypes.add_type(kind, suffix)  # Windows' registry may say otherwise

    def call(name: str, form: type[_Asked], work: Callable[[Project, _Asked], Any], is_urgent: bool = False) -> Route:
        async def endpoint(request: Request) -> Response:
            project = request.state.project = projects.project(request.path_params["line"])
            project.urgent_calls += is_urgent
            answer = await run_in_threadpool(work, project, await _json(request, form))
            return answer if isinstance(answer, Response) else JSONResponse(answer)

        return Route(f"/api/lines/{{line}}/{name}", _telling(endpoint), methods=["POST"])

    async def lines(request: Request) -> Response:
        if request.method == "POST":
            return JSONResponse({"line": projects.start((await _json(request, NewLine)).example)})
        return JSONResponse(projects.lines() | {"labels": LABELS, "askable": ASKABLE})

    async def file(request: Request) -> Response:
        project = projects.project(request.path_params["line"])
        path = _upload_path(project, request.query_params.get("name", ""))
        if request.method == "PUT":
            await _receive(request, path)
        else:
            path.unlink(missing_ok=True)
        return JSONResponse({"name": path.name})

    async def plotly(_: Request) -> Response:
        return FileResponse(str(files("plotly") / "package_data" / "plotly.min.js"))

    return Starlette(
        routes=[
            Route("/api/lines", _telling(lines), methods=["GET", "POST"]),
            Route("/api/lines/{line}/file", _telling(file), methods=["PUT", "DELETE"]),
            call("open", State, projects.open),
            call("delete-line", State, projects.delete),
            call("setup", Setup, first_step),
            call("state", State, lambda project, _: History(project.store).answer()),
            call("change", Change, _in_history(History.take)),
            call("undo", State, _in_history(lambda history, _: history.travel(-1))),
            call("redo", State, _in_history(lambda history, _: history.travel(1))),
            call("period", Try, period_answer, is_urgent=True),
            call("day", View, day_answer, is_urgent=True),
            call("paths", View, paths_answer),
            call("gain", State, gain_answer),
            call("edit", Edit, edit_answer, is_urgent=True),
            call("job", Job, projects.begin),
            call("progress", State, projects.progress),
            call("cancel", State, projects.cancel),
            call("keep", Keep, keep_variant),
            call("variants", State, variants_table),
            call("delete", Keep, delete_variant),
            call("download", Download, _download),
            Route("/plotly.js", plotly),
            Mount("/", StaticFiles(packages=[("turnback.server", "static")], html=True)),
        ]
    )


def _in_history(work: Callable[[History, _Asked], Any]) -> Callable[[Project, _Asked], Any]:
    """Let one tab at a time change a line's history."""

    def alone(project: Project, asked: _Asked) -> Any:
        with project.store.history_lock:
            return work(History(project.store), asked)

    return alone


def _telling(endpoint: _Endpoint) -> _Endpoint:
    """Answer bad input with the command line's message. It is an answer like any other, so its status is 200."""

    async def told(request: Request) -> Response:
        about = {}
        try:
            return await endpoint(request)
        except (InputError, SolverError) as error:
            text = str(error)
            about = {"keys": error.keys} if isinstance(error, InputError) and error.keys else {}
        except MemoryError:
            text = "There is not enough memory. Use fewer dates or stations, or a machine with more."
        except OSError as error:
            text = f"{error}. Check that there is room, and permission, for the workspace."
        except ClientDisconnect:
            text = "The request was cut off."
        project = getattr(request.state, "project", None)
        lines = (project.plain(text) if project else text).split("\n")
        return JSONResponse({"error": "\n".join(map(printable, lines)), **about})

    return told


async def _blocks(request: Request, name: str, most_bytes: int) -> AsyncIterator[bytes]:
    """Yield a request's body, and stop as soon as it is said or seen to be too long."""
    source = from_bytes(name, b"")
    stated = request.headers.get("content-length", "")
    seen = 0
    replace(source, size=int(stated) if stated.isdecimal() else 0).refuse_over(most_bytes)
    async for block in request.stream():
        replace(source, size=(seen := seen + len(block))).refuse_over(most_bytes)
        yield block


async def _json(request: Request, form: type[_Asked]) -> _Asked:
    body = b"".join([block async for block in _blocks(request, "The request", limits.REQUEST_BYTES)])
    try:
        return form.model_validate_json(body)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "The request"
        raise InputError(f"{place}: {quote(fault['input'])} cannot be used. {fault['msg']}.") from None


def _upload_path(project: Project, name: str) -> Path:
    if not project.sources.uploaded:
        raise InputError("This line's files are not uploads. Start a new line to drop files in.")
    if len(name.encode()) > limits.NAME_CHARACTERS:
        raise InputError(f"The file's name, {quote(name)}, is too long. Shorten it.")
    path = project.store.uploads / bare_name(name).replace("*", "_")
    if not path.exists() and len(project.store.files()) >= limits.UPLOADS:
        raise InputError(f"There are {limits.UPLOADS} files, which is the limit. Remove some, or pack them in a zip.")
    return path


async def _receive(request: Request, path: Path) -> None:
    most_bytes = limits.SCENARIO_BYTES if path.suffix.lower() == ".toml" else limits.FILE_BYTES
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as stream:
            async for block in _blocks(request, path.name, most_bytes):
                stream.write(block)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _download(project: Project, asked: Download) -> Response:
    folder = tempfile.mkdtemp(prefix="turnback-")
    try:
        path = make_download(project, asked, Path(folder))
    except BaseException:
        shutil.rmtree(folder)
        raise
    return FileResponse(path, filename=path.name, background=BackgroundTask(shutil.rmtree, folder))
