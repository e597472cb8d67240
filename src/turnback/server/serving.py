"""`serve`: the page, on this computer alone."""

from __future__ import annotations

import gc
import logging
import os
import socket
import threading
import time
import webbrowser
from contextlib import suppress
from pathlib import Path

import platformdirs
import uvicorn

from turnback.commands.arguments import whole_number
from turnback.errors import InputError
from turnback.readers.tables.sources import from_path
from turnback.server.app import make_app
from turnback.server.guards import Guard
from turnback.server.projects import Projects
from turnback.writers.atomic import refuse_unwritable

_LOOPBACK, _USUAL_PORT = "127.0.0.1", 8765
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""An edit makes some 100,000 small objects. At Python's usual 700, collecting them takes a third of its time."""


def serve(
    scenario: str | os.PathLike[str] | None = None,
    *,
    port: int | None = None,
    no_browser: bool = False,
    workspace: str | os.PathLike[str] | None = None,
) -> None:
    """Print the page's address, and serve it until Ctrl-C. `scenario` is a file's path.

    Port 0 is any free one; by default it is 8765 if that is free. Variants and uploads are kept in `workspace`, by
    default a folder of the user's data.
    """
    path = Path(scenario) if scenario else None
    if path:
        from_path(path)
    folder = Path(workspace or platformdirs.user_data_dir("turnback", appauthor=False)).absolute()
    refuse_unwritable(folder, ())
    projects = Projects(folder, path)
    with _listening(port) as listener:
        number = listener.getsockname()[1]
        options = {"lifespan": "off", "ws": "none", "proxy_headers": False, "timeout_graceful_shutdown": 1}
        config = uvicorn.Config(Guard(make_app(projects), number), log_level="warning", **options)  # type: ignore[arg-type]
        try:
            with suppress(KeyboardInterrupt):
                print(address := f"http://{_LOOPBACK}:{number}/", flush=True)
                if not no_browser:
                    threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
                _run(uvicorn.Server(config), listener)
        finally:
            projects.stop()


def _run(server: uvicorn.Server, listener: socket.socket) -> None:
    """Serve from another thread, which also works where this one has an event loop already, as in a notebook."""
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    thread.start()
    try:
        while thread.is_alive():
            time.sleep(0.1)
    finally:
        log = logging.getLogger("uvicorn.error")
        log.disabled = True  # it would report each request that is cut short as a crash
        server.should_exit = True
        thread.join(3)
        log.disabled = False
        gc.set_threshold(*thresholds)


def _listening(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((_LOOPBACK, _USUAL_PORT))
    try:
        return socket.create_server((_LOOPBACK, whole_number("port", port or 0, 0, 65_535)))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {os.strerror(error.errno or 0)}. Choose another, or 0 for any."
        ) from None
