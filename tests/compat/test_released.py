"""Released files still open, and released keys are still there. Never edit the files beside this test."""

import json
from pathlib import Path

import pytest

import turnback

FOLDERS = sorted(Path(__file__).parent.glob("format-*"))
MAY_CHANGE = {"solve_s", "version", "warnings", "assumptions", "violation_details"}


def assert_holds(old, new, place="result"):
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{place}.{key}"
            if key not in MAY_CHANGE:
                assert_holds(value, new[key], f"{place}.{key}")
    elif isinstance(old, list):
        for i, pair in enumerate(zip(old, new, strict=True)):
            assert_holds(*pair, f"{place}[{i}]")
    else:
        assert new == pytest.approx(old, abs=1e-9), place


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
@pytest.mark.parametrize("command", ["plan", "analyze"])
def test_a_released_scenario_gives_its_released_result(folder, command):
    result = getattr(turnback, command)(turnback.load(folder / "scenario.toml"))
    assert_holds(json.loads((folder / f"{command}.json").read_text("utf-8")), result.to_dict())


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_released_timetable_still_checks(folder):
    assert turnback.check(turnback.load(folder / "scenario.toml"), folder / "timetable.csv").faults == ()
