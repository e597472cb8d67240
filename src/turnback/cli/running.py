"""What every command does before and after its one call."""

from __future__ import annotations

import json
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import turnback
from turnback.basics.text import printable, quote
from turnback.errors import InputError

if TYPE_CHECKING:
    from turnback import Result, Scenario

FAULTS = 1
BAD_INPUT = 2
NO_PLAN = 3


def complain(text: str) -> None:
    """Print to standard error."""
    print("\n".join(map(printable, text.split("\n"))), file=sys.stderr)


def key_and_text(option: str, setting: str) -> tuple[str, str]:
    """Split an option's ``key=value``."""
    key, equals, text = setting.partition("=")
    if not (equals and key.strip()):
        raise InputError(f"{option}: {quote(setting)} cannot be used. Write key=value, like trains.fleet=40.")
    return key.strip(), text


def open_scenario(
    path: Path | None,
    settings: Iterable[str] | None,
    dates: list[str] | None,
    period: str | None = None,
    out: Path | None = None,
) -> Scenario:
    """Load a scenario with its overrides, and refuse an unusable `out` before any long work."""
    from turnback.readers.settings.document import parse_value
    from turnback.writers.atomic import refuse_unwritable

    if out:
        refuse_unwritable(out, ())
    overrides = {key: parse_value(text) for key, text in (key_and_text("--set", setting) for setting in settings or ())}
    # A comma separates dates, except the one in "Aug 6, 2025".
    days = [day for text in dates for day in re.split(r",(?!\s*\d{4}\s*(?:,|$))", text)] if dates else None
    return turnback.load(path, overrides, date=days, period=period)


def with_progress(work: Callable[..., Result]) -> Result:
    """Run a long command, and show its progress."""
    from turnback.writers.terminal import progress_bar

    with progress_bar() as progress:
        return work(progress=progress)


def print_json(figures: dict[str, Any]) -> None:
    """Print strict JSON."""
    print(
        json.dumps(figures, indent=1, allow_nan=False, ensure_ascii=sys.stdout.encoding.lower() != "utf-8"), flush=True
    )


def deliver(result: Result, as_json: bool, out: Path | None = None, details: bool = False) -> None:
    """Write a result's files, print it, and exit with its code."""
    from turnback.writers.terminal import show

    has_no_plan = getattr(result, "diagnosis", None) is not None
    command = printable(shlex.join(["turnback", *sys.argv[1:]]))
    written = result.write(out, command) if out and not has_no_plan else []
    if out and has_no_plan:
        result._remark_on_folder(out, written=())
    if as_json:
        print_json(result.to_dict())
    else:
        show(result.page, details)
    for warning in result.warnings:
        complain(f"Warning: {warning}")
    if written:
        complain(f"Wrote {', '.join(path.name for path in written)} to {out}")
    if has_no_plan:
        if as_json or not sys.stdout.isatty():
            complain(result.summary())
        raise typer.Exit(NO_PLAN)
