"""The six steps, in headless Chromium."""

import hashlib
import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

import turnback
from tests import browser
from tests.files import OD, pairs, run, strict_json
from tests.pages import opened, serving
from tests.server.steps import control, figure, keep

pytestmark = pytest.mark.skipif(not browser.CHROMIUM, reason="Chromium is not installed")

NAMES = ["南京南站北广场高铁换乘枢纽", "<img src=x onerror=alert(1)>", "Centre", "=Dock", "End"]


@pytest.fixture
def inputs(folder):
    """A feed with awkward names, and demand with an unknown column and an unknown station."""
    text = (folder.path / "stations.csv").read_text("utf-8")
    for old, new in zip(("Café Nord", '"Bay, East"', "Centre", "Dock", "End"), NAMES, strict=True):
        text = text.replace(old, new)
    folder.write("stations.csv", text)
    rows = [(hour, *pair) for hour in (7, 8, 9) for pair in pairs(OD * 0.6, NAMES)]
    keys = {"line__depots": [{"station": NAMES[0]}], "day__service": "07:00-10:00", "trains__fleet": 6}
    scenario = folder.load([("hour", "origin", "destination", "count"), *rows], **keys)
    turnback.day(scenario, mode="integer", no_short_turn=True).write(folder.path / "today")
    rows = [[cell if cell != "Centre" else "Center" for cell in (*row, 1)] for row in rows]
    return [
        folder.path / "today" / "gtfs.zip",
        folder.write("trips.csv", [("hour", "from", "to", "pax_a", "pax_b"), *rows]),
    ]


def start(page, inputs):
    page.set_input_files("#files", inputs)
    expect(page.get_by_label("The column of counts")).to_have_value("pax_a")
    page.click("text=Go on")
    expect(page.get_by_label("Center (")).to_have_value("Centre")
    page.click("text=Go on")
    page.get_by_label("Trains in the fleet").fill("8")
    page.click("text=Go on")
    expect(page.locator("#setup")).to_contain_text("What was assumed")
    expect(page.locator("#setup")).to_contain_text("Choose a period under “Try things”")
    page.click("#setup button.main")


def try_things(page):
    answer = page.locator("#period-answer")
    expect(answer).to_contain_text("of 8")
    assert page.locator(".station .turn").all_inner_texts() == NAMES[::-1] and not page.locator("img").count()
    control(page, "trains.fleet").fill("0")
    expect(page.locator("#error")).to_contain_text('key trains.fleet (as overridden): "0" cannot be used')
    control(page, "trains.fleet").fill("2")
    page.locator(".remedies button", has_text="A fleet of").click()
    expect(answer).to_contain_text("The best plan")
    expect(page.locator("#error")).to_be_hidden()
    control(page, "trains.fleet").fill("8")
    control(page, "demand.period").select_option("09:00-10:00")
    for button in ("#turn-1", "#turn-3", "#depot-2"):
        page.click(button)
    page.click("[data-chart=loads]")
    expect(page.locator("#chart")).to_contain_text("share of capacity")
    expect(page.locator("#stations [aria-pressed=true]")).to_have_count(7)
    page.click("#depot-2")
    expect(page.locator("#stations [aria-pressed=true]")).to_have_count(6)
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def plan_the_day(page):
    page.click("[data-tab=day]")
    page.click("#plan-day")
    page.click("#job-cancel")
    expect(page.locator("#job")).to_be_hidden()
    expect(page.locator("#day-gain")).to_contain_text("Today's timetable")
    page.click("#plan-day")
    expect(page.locator("#job")).to_be_visible()
    page.reload()  # the job goes on
    expect(page.locator("#day-answer")).to_contain_text("Against today's timetable")
    expect(figure(page, 1)).to_have_text("No faults")
    expect(page.locator("#day-gain")).to_contain_text(re.compile(r"gain for riders; range -?[\d.]+% to"))
    page.check("#show-today")
    expect(page.locator("#diagram .behind")).to_have_attribute("d", re.compile("^M"))


def drag(page, start, by):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + by[0], start[1] + by[1], steps=3)
    page.mouse.up()


def point_on(page, selector, share):
    place = """(path, share) => {
      const point = path.getPointAtLength(path.getTotalLength() * share).matrixTransform(path.getScreenCTM());
      return [point.x, point.y];
    }"""
    return page.locator(selector).evaluate(place, share)


def edit(page):
    tool, chosen = page.locator("#day-tool"), page.locator("#diagram .chosen")
    page.keyboard.press("ArrowDown")
    while "full up" not in tool.inner_text():
        page.keyboard.press("ArrowDown")
    planned, last_step = tool.inner_text(), page.get_attribute("#undo", "title")

    def undo():
        page.keyboard.press("Control+z")
        expect(tool).to_have_text(planned, use_inner_text=True)
        expect(page.locator("#undo")).to_have_attribute("title", last_step)

    drag(page, point_on(page, "#diagram .chosen", 0.5), (90, 0))
    expect(figure(page, 1)).to_have_text(re.compile(r"\d+ fault"))
    expect(chosen).to_have_class(re.compile("faulty"))
    expect(page.locator("#day-figures")).to_contain_text("by this change")
    undo()
    drag(page, point_on(page, "#diagram .chosen", 1), (0, 130))
    expect(page.locator("#trip-end")).to_have_value("3")
    undo()
    for key, words in (("s", "short up"), ("e", "full up"), ("Delete", "empty up")):
        page.keyboard.press(key)
        expect(tool).to_contain_text(words)
    page.click("#undo")
    expect(tool).to_contain_text("full up")
    page.click("#redo")
    expect(tool).to_contain_text("empty up")
    page.click("#close")
    drag(page, (450, 220), (60, 130))
    page.click("button:text-is('Replan')")
    expect(page.locator("#day-job")).to_contain_text("The line is closed between Centre and =Dock")
    expect(page.locator("#day-job td").first).to_be_visible()


def take_away(page, out):
    page.click("[data-tab=away]")
    for what in ("period_report", "report", "workbook", "feed", "scenario"):
        with page.expect_download() as download:
            page.click(f"[data-download={what}]")
        download.value.save_as(out / what / download.value.suggested_filename)
    report = (out / "report" / "report.html").read_text("utf-8")
    assert "trips.csv" in report and "uploads" not in report.split("<script>")[0]
    assert "Timetable up" in openpyxl.load_workbook(out / "workbook" / "plan.xlsx").sheetnames
    assert "stop_times.txt" in zipfile.ZipFile(out / "feed" / "gtfs.zip").namelist()
    zipfile.ZipFile(out / "scenario" / "scenario.zip").extractall(out)
    return out / "scenario"


@pytest.mark.slow
def test_the_six_steps(chromium, inputs, tmp_path):
    digests = [hashlib.sha256(path.read_bytes()).digest() for path in inputs]
    with serving(tmp_path / "workspace") as server, opened(chromium, server.address) as page:
        start(page, inputs)
        try_things(page)
        plan_the_day(page)
        keep(page, "<b>planned</b>")
        page.click("[data-tab=day]")
        edit(page)
        page.click("[data-tab=period]")
        control(page, "demand.scale").fill("15")
        keep(page, "封闭")
        rows = [row.split("\t") for row in page.locator("#variants tbody tr").all_inner_texts()]
        assert rows[:2] == [["What differs"], ["Demand, times", "", "1", "1.15"]]
        assert rows[2][0] == "Closed" and rows[4] == ["The period's best plan"]
        assert re.fullmatch(r"Timetable//\d+ trips/\d+ trips, \d+ not as in the first", "/".join(rows[3]))
        folder = take_away(page, tmp_path / "out")

    shown = {row[0]: row[-1] for row in rows}
    period = strict_json(run("plan", "scenario.toml", "--json", cwd=folder).stdout)
    day = strict_json(run("simulate", "scenario.toml", "timetable.csv", "--json", cwd=folder).stdout)
    figures = {"Objective": period["objective"], "Waiting (h)": day["waiting_h"], "Train-km": day["train_km"]}
    assert {name: shown[name] for name in figures} == {name: f"{value:,.0f}" for name, value in figures.items()}

    with serving(tmp_path / "workspace") as server, opened(chromium, server.address) as page:
        page.click("#lines >> text=trips.csv")
        expect(control(page, "demand.scale")).to_have_value("15")
        page.click("[data-tab=variants]")
        expect(page.locator("#variants tbody tr")).to_have_text(["\t".join(row) for row in rows], use_inner_text=True)
        page.locator("#variants >> text=Open").first.click()
        expect(figure(page, 0)).to_have_text(next(row[2] for row in rows if row[0] == "Waiting (h)") + " h")
        page.click("[data-tab=variants]")
        page.locator("#variants >> text=Delete").first.click()
        expect(page.locator("#variants thead th")).to_have_text([re.compile("^Today"), re.compile("^封闭")])
    assert [hashlib.sha256(path.read_bytes()).digest() for path in inputs] == digests


@pytest.mark.slow
def test_a_slow_answer_does_not_overwrite_a_newer_one(chromium, server):
    with opened(chromium, server.address) as page:
        page.click("text=The example")
        expect(page.locator("#period-answer")).to_contain_text("of 50")
        held = []
        page.route("**/period", lambda route: route.continue_() if held else held.append(route))
        with page.expect_request("**/period"):
            control(page, "trains.fleet").fill("44")
        control(page, "trains.fleet").fill("47")
        page.wait_for_timeout(1000)
        held[0].continue_()
        expect(page.locator("#period-answer")).to_contain_text("of 47")
        page.wait_for_timeout(500)
        assert "of 47" in page.inner_text("#period-answer") and control(page, "trains.fleet").input_value() == "47"


def test_a_scenario_with_a_fault_opens_on_its_message_and_is_read_again(chromium, folder, tmp_path_factory):
    good = (folder.path / "stations.csv").read_bytes()
    folder.write("stations.csv", good.replace(b"4.375", b"1"))
    with serving(tmp_path_factory.mktemp("workspace"), folder.toml) as server, opened(chromium, server.address) as page:
        expect(page.locator("#setup .problem")).to_have_text(run("plan", folder.toml).stderr.removeprefix("Error: "))
        folder.write("stations.csv", good)
        page.click("text=Read the files again")
        expect(page.locator("#period-answer")).to_contain_text("The best plan")
