"""Reports in headless Chromium."""

import pytest

import turnback
from tests import browser
from tests.files import NAMES, PEAK, STATIONS, Folder, needs_data
from tests.test_real_data import mathorcup

pytestmark = pytest.mark.skipif(not browser.CHROMIUM, reason="Chromium is not installed")

AWKWARD = {
    "Bay, East": "=1+1",
    "Centre": "Sri Balagangadharanatha Swamiji Station, Hosahalli",
    "Dock": "</script><b>%{x}",
    "End": "南京南站北广场高铁换乘枢纽综合交通中心",
}


def quick_day(scenario):
    return turnback.day(scenario, effort="quick")


def simulate_beside_today(scenario):
    folder = scenario.paths[0].parent
    for name, fleet in (("today", 9), ("new", 12)):
        quick_day(scenario.with_settings({"trains.fleet": fleet})).write(folder / name)
    today = scenario.with_settings({"current.timetable": "today/gtfs.zip"})
    return turnback.simulate(today, folder / "new" / "timetable.csv")


def replan_a_day(scenario):
    quick_day(scenario).write(folder := scenario.paths[0].parent / "day")
    return turnback.replan(
        scenario, folder / "timetable.csv", at="07:30", minutes=30, block=AWKWARD["Dock"], to=AWKWARD["End"]
    )


QUICK = {"seeds": 4, "iterations": 20, "jobs": 1}


def simulate_with_crew(scenario):
    folder = scenario.paths[0].parent / "crewed"
    quick_day(scenario).write(folder)
    keys = {
        "costs.currency": "<b>€",
        "costs.per_paid_hour": 30,
        "crew.relief": [scenario.line.stations[s] for s in (0, 3, 4)],
    }
    return turnback.simulate(scenario.with_settings(keys), folder / "timetable.csv", crew=True)


COMMANDS = {
    "plan": (turnback.plan, 4),
    "evaluate": (turnback.evaluate, 4),
    "analyze": (turnback.analyze, 5),
    "day": (quick_day, 13),
    "simulate": (simulate_beside_today, 12),
    "replan": (replan_a_day, 3),
    "crew": (simulate_with_crew, 12),
    "compare": (lambda scenario: turnback.study.compare(scenario, **QUICK), 4),
    "ablation": (lambda scenario: turnback.study.ablation(scenario, **QUICK), 4),
    "sensitivity": (lambda scenario: turnback.study.sensitivity(scenario, {"trains.fleet": [1, 9, 20]}), 1),
    "pareto": (turnback.study.pareto, 1),
}


@pytest.fixture(scope="module")
def days_report(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("day"))
    quick_day(with_awkward_names(folder)).write(folder.path / "out")
    return folder.path / "out" / "report.html"


@pytest.fixture
def awkward(folder):
    return with_awkward_names(folder)


def with_awkward_names(folder):
    folder.hourly([0.5, 1.5, -1])
    stations = STATIONS
    for old, new in AWKWARD.items():
        stations = stations.replace(f'"{old}"' if "," in old else old, f'"{new}"')
    folder.write("stations.csv", stations)
    current = {"current__short_turn": [NAMES[0], AWKWARD["Dock"]], "current__full": {"up": 4, "down": 4}}
    return folder.load(aliases=AWKWARD, period="08:00-09:00", current__short={"up": 4, "down": 4}, **current)


def assert_clean(chromium, result, out, charts):
    result.write(out)
    for width in (1100, 375):
        opened = browser.open_report(chromium, out / "report.html", width)
        page = opened.page
        assert (opened.errors, opened.requests) == ([], [])
        assert page.locator(".chart").count() == page.locator(".chart:has(.trace, .hm)").count() == charts
        assert page.evaluate(browser.LABEL_FAULTS) == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.querySelectorAll('.scroll')].every(t => t.scrollWidth <= t.clientWidth)")
        text = page.inner_text("body")
        page.close()
    return text


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.slow
def test_every_report_draws_cleanly_and_keeps_names_as_text(chromium, awkward, tmp_path, command):
    run, charts = COMMANDS[command]
    text = assert_clean(chromium, run(awkward), tmp_path / "out", charts)
    assert all(
        heading in text for heading in ("Inputs", "Every trip accounted for", "Assumptions", turnback.__version__)
    )
    assert "</script><b>%{x}" in text


def test_pointing_at_a_plan_on_the_front_shows_it(chromium, awkward, tmp_path):
    result = turnback.study.pareto(awkward)
    result.write(tmp_path / "out")
    page = browser.open_report(chromium, tmp_path / "out" / "report.html").page
    page.locator("#front .trace .point").first.hover(force=True)
    assert f"{result.front[0].train_km:,.1f} km" in page.locator("#front .hovertext").text_content()


def test_the_time_distance_diagram_zooms_and_colours_by_load(chromium, days_report):
    page = browser.open_report(chromium, days_report).page
    chart, hours = page.locator("#time_distance"), "document.getElementById('time_distance').layout.xaxis.range"
    assert {"=1+1", "</script><b>%{x}"} <= set(chart.locator(".ytick text").all_text_contents())
    chart.locator(".updatemenu-button", has_text="By load").click()
    chart.locator(".legendtext", has_text="under 50%").wait_for()
    before, box = page.evaluate(hours), chart.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 30)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 30, steps=4)
    page.mouse.up()
    page.wait_for_function(f"before => {hours}[0] !== before[0]", arg=before)


@pytest.mark.parametrize("width", [1400, 375])
@pytest.mark.slow
def test_the_contents_stay_in_view_and_lead_to_each_part(chromium, days_report, width):
    page = browser.open_report(chromium, days_report, width).page
    assert page.locator("nav a").all_text_contents()[1:-1] == page.locator("main h2").all_text_contents()
    page.locator("nav a", has_text="Train blocks").click()
    assert 0 <= page.locator("#chart-duties h2").bounding_box()["y"] < 150
    assert 0 <= page.locator("nav").bounding_box()["y"] < 50


@needs_data
@pytest.mark.slow
def test_the_real_lines(chromium, tmp_path):
    assert "Hosahalli" in assert_clean(chromium, turnback.plan(turnback.load(PEAK)), tmp_path / "purple", 4)
    assert "车站30" in assert_clean(chromium, turnback.plan(mathorcup(tmp_path)), tmp_path / "chinese", 4)
