"""Work outlives reloads, other tabs and changes of mind, and nothing changes unseen."""

import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

import turnback
from tests.pages import opened
from tests.server import steps
from tests.server.steps import control, departure, figure, keep, set_control, tab, trip_at, type_time, variant_rows

pytestmark = steps.in_a_browser


@pytest.fixture
def page(chromium, server, tmp_path):
    with opened(chromium, server.address) as page:
        steps.open_line(page, [steps.feed(tmp_path, "U"), steps.riders(tmp_path)], "R")
        yield page


def edited(page, to="08:03:00"):
    """Move today's 08:00, and return its name."""
    tab(page, "day")
    trip = trip_at(page, "08:00:00")
    type_time(page, trip, to)
    expect(departure(page, trip)).to_have_text(to)
    return trip


def test_another_route_asks_first_and_can_be_undone(page):
    set_control(page, "trains.fleet", "9")
    trip = edited(page)
    tab(page, "start")
    steps.choose_routes(page, "R")
    assert page.dialogs == []
    page.agrees = False
    steps.choose_routes(page, "U")
    assert "Undo brings them back" in page.dialogs[0]
    tab(page, "day")
    expect(departure(page, trip)).to_have_text("08:03:00")

    tab(page, "start")
    page.agrees = True
    steps.choose_routes(page, "U")
    expect(page.locator("#setup h2")).to_have_text("Still needed")
    page.click("#undo")
    tab(page, "period")
    expect(control(page, "trains.fleet")).to_have_value("9")
    tab(page, "day")
    expect(departure(page, trip)).to_have_text("08:03:00")


def test_a_variant_holds_starts_answers_and_says_when_its_files_change(page, tmp_path):
    edited(page)
    keep(page, "first")
    kept = variant_rows(page)
    tab(page, "start")
    page.get_by_label("The demand's times are of").select_option("exit")
    page.click("text=Use the changed answers")
    keep(page, "second")
    rows = variant_rows(page)
    assert rows["The demand's times are of"] == ["", "boarding", "exit"]
    assert rows["Waiting (h)"][1] == kept["Waiting (h)"][1] != rows["Waiting (h)"][2]

    page.locator("#variants >> text=Open").first.click()
    expect(figure(page, 0)).to_have_text(f"{kept['Waiting (h)'][1]} h")
    tab(page, "start")
    expect(page.get_by_label("The demand's times are of")).to_have_value("boarding")
    page.set_input_files("#files", steps.riders(tmp_path, count=900))
    steps.go_on(page)
    tab(page, "variants")
    expect(page.locator("#cautions")).to_contain_text("first: Since it was kept, riders.csv has changed.")
    assert variant_rows(page) == rows


def test_undo_outlives_a_variant_a_second_tab_and_a_reload(page, chromium):
    keep(page, "plain")
    trip = edited(page)
    tab(page, "variants")
    page.click("#variants >> text=Open")
    expect(page.locator("#notice")).to_contain_text("Undo brings back")
    page.reload()
    tab(page, "day")
    expect(departure(page, trip)).to_have_text("08:00:00")
    page.click("#undo")
    expect(departure(page, trip)).to_have_text("08:03:00")

    # Another browser hears nothing from this one, so its state falls behind.
    with opened(chromium, page.url.split("#")[0]) as other:
        other.click("#lines >> text=riders.csv >> nth=0")
        expect(control(other, "trains.fleet")).to_be_visible()
        type_time(page, trip, "08:04:00")
        set_control(other, "trains.fleet", "9")
        tab(other, "day")
        expect(departure(other, trip)).to_have_text("08:04:00")
    page.reload()
    expect(departure(page, trip)).to_have_text("08:04:00")
    page.click("#undo")
    expect(page.locator("#notice")).to_have_text("Undone: Change “Trains in the fleet”")
    page.click("#undo")
    expect(departure(page, trip)).to_have_text("08:03:00")


def test_a_second_tab_follows(page):
    tab(page, "day")
    other = page.context.new_page()
    other.goto(page.url)
    expect(departure(other, trip_at(page, "08:00:00"))).to_have_text("08:00:00")
    expect(departure(other, edited(page))).to_have_text("08:03:00")


def test_edits_made_during_a_job_are_not_dropped_unseen(page):
    tab(page, "day")
    held = []
    page.route("**/progress", lambda route: route.continue_() if held else held.append(route))
    with page.expect_request("**/progress"):
        page.click("#plan-day")
    trip = edited(page)
    held[0].continue_()
    expect(page.locator("#notice")).to_contain_text("lacks the edits")
    expect(page.locator("#day-job")).to_contain_text("The planner's notes")
    page.click("#undo")
    expect(departure(page, trip)).to_have_text("08:03:00")


def test_a_closure_outlives_a_reload_and_is_in_variants_and_downloads(page, tmp_path):
    tab(page, "day")
    page.click("#close")
    page.get_by_label("From", exact=True).fill("soon")
    page.click("button:text-is('Replan')")
    expect(page.locator("#error")).to_contain_text("“soon” is not a time")
    page.get_by_label("From", exact=True).fill("08:00")
    page.click("button:text-is('Replan')")
    instructions = page.locator("#day-job tbody tr")
    expect(instructions.first).to_be_visible()
    said, waiting = instructions.all_inner_texts(), figure(page, 0).inner_text()
    page.reload()
    expect(instructions).to_have_text(said, use_inner_text=True)
    expect(page.locator("#diagram .closure")).to_be_attached()
    keep(page, "closed")
    tab(page, "day")
    page.click("#back-to-today")
    expect(instructions).to_have_count(0)
    keep(page, "open")
    assert variant_rows(page)["Closed"] == ["", "Cedar to Damson from 08:00 for 30 min", "none"]
    page.locator("#variants >> text=Open").first.click()
    expect(instructions).to_have_text(said, use_inner_text=True)

    tab(page, "away")
    kinds = ("report", "workbook", "instructions", "scenario")
    report, book, table, folder = (steps.download(page, f"[data-download={kind}]", tmp_path) for kind in kinds)
    closed, last = "closed between Cedar and Damson from 08:00 for 30 minutes", said[-1].split("\t")[-1]
    zipfile.ZipFile(folder).extractall(tmp_path)
    cells = " ".join(str(cell) for sheet in openpyxl.load_workbook(book) for row in sheet.values for cell in row)
    for text in (cells, *(path.read_text("utf-8") for path in (report, table, tmp_path / "scenario" / table.name))):
        assert closed in text and last in text
    again = turnback.simulate(turnback.load(tmp_path / "scenario/scenario.toml"), tmp_path / "scenario/timetable.csv")
    assert f"{again.waiting_h:,.0f} h" == waiting


def test_a_second_closure_is_added_to_the_first(page, tmp_path):
    tab(page, "day")
    for number, start in enumerate(("07:10", "08:10"), start=1):
        page.click("#close")
        page.get_by_label("From", exact=True).fill(start)
        page.click("button:text-is('Replan')")
        expect(page.locator("#day-job .closed")).to_have_count(number)
    page.reload()
    expect(page.locator("#diagram .closure")).to_have_count(2)
    tab(page, "away")
    table = steps.download(page, "[data-download=instructions]", tmp_path).read_text("utf-8")
    assert "from 07:10 for 30 minutes" in table and "from 08:10 for 30 minutes" in table


def test_a_number_that_is_half_typed_outlasts_the_answer_that_was_on_its_way(page):
    set_control(page, "trains.capacity", "900")
    with page.expect_response("**/setup"):
        tab(page, "start")
    steps.ready(page)
    held = []
    page.route("**/period", lambda route: held.append(route), times=1)
    with page.expect_request("**/period"):
        tab(page, "period")
    fleet = control(page, "trains.fleet")
    fleet.fill("1")
    with page.expect_response("**/change"):
        held[0].continue_()
    with page.expect_response("**/change"):
        page.keyboard.type("2")
    expect(fleet).to_have_value("12")


def test_warnings_end_with_their_causes_and_unlike_periods_are_named(page):
    expect(page.locator("#setup")).to_contain_text("No period is chosen, so this is the busiest, 08:00-09:00")
    keep(page, "peak")
    set_control(page, "demand.period", "07:00-08:00")
    assert "No period" not in page.inner_text("#period-answer")
    tab(page, "start")
    expect(page.locator("#setup")).not_to_contain_text("No period is chosen")
    keep(page, "early")
    expect(page.locator("#cautions")).to_contain_text("of different periods")
    expect(page.locator("#cautions")).to_contain_text("peak: 08:00-09:00; early: 07:00-08:00")

    tab(page, "day")
    page.click("#plan-day")
    expect(page.locator("#day-job")).to_contain_text("The planner's notes")
    set_control(page, "trains.fleet", "9")
    tab(page, "day")
    expect(page.locator("#day-job")).to_be_empty()
