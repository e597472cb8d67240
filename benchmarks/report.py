"""The size and drawing time of a day's report, beside a page that only loads Plotly."""

import statistics
import tempfile
from pathlib import Path

from plotly.offline import get_plotlyjs

from benchmarks.measure import BENGALURU, TURNBACK, process, run, verdict
from tests.browser import chromium, open_report


def drawing_s(browser, path):
    times = []
    for _ in range(5):
        opened = open_report(browser, path)
        times.append(opened.seconds)
        opened.page.close()
    return statistics.median(times)


def main():
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        bare, report = Path(name) / "bare.html", Path(name) / "report.html"
        bare.write_text(
            f"<meta charset=utf-8><script>{get_plotlyjs()}</script><body data-drawn>Plotly", encoding="utf-8"
        )
        for line, scenario in (("Purple", [BENGALURU / "purple.toml"]), ("Line X", [])):
            process(*TURNBACK, "day", *scenario, "--out", name)
            seconds, peer, size = drawing_s(browser, report), drawing_s(browser, bare), report.stat().st_size / 1e6
            text = f"{line}: {size:.1f} MB, drawn in {seconds:.1f} s, {seconds / peer:.1f} times loading Plotly alone"
            verdict(size < 10 and seconds < 3, f"{text} (target 10 MB, 3 s)")


if __name__ == "__main__":
    run(main)
