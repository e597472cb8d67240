"""The README's pictures, from the built-in example."""

import tempfile
from pathlib import Path

import turnback
from tests.browser import chromium, open_report

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main():
    scenario = turnback.load()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for result, chart in ((turnback.plan(scenario), "flows"), (turnback.day(scenario), "time_distance")):
            result.write(folder)
            page = open_report(browser, Path(folder) / "report.html", 760).page
            page.locator(f"#{chart}").screenshot(path=IMAGES / f"{chart}.png")


if __name__ == "__main__":
    main()
