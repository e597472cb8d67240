"""Results laid out for people: sentences, tables and charts, which every writer then shows in its own way."""

from __future__ import annotations

import importlib

from turnback.result import Result
from turnback.views.page import Page

_VIEWS = {
    "PlanResult": "plan",
    "Analysis": "analysis",
    "DayResult": "day",
    "CheckResult": "check",
    "TrialsResult": "trials",
    "SensitivityResult": "sensitivity",
    "ParetoResult": "pareto",
}


def page_of(result: Result) -> Page:
    """Lay out a result. Views are found by name so that only the one in use is imported."""
    return importlib.import_module(f"turnback.views.{_VIEWS[type(result).__name__]}").page(result)
