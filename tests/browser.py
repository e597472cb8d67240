"""Reports in headless Chromium, for tests and benchmarks."""

import shutil
import time
from contextlib import contextmanager
from dataclasses import dataclass

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

# Returns the labels that overlap another, or that reach outside their chart.
LABEL_FAULTS = """() => [...document.querySelectorAll('.chart')].flatMap(chart => {
  const frame = chart.getBoundingClientRect(), faults = [];
  const labels = [...chart.querySelectorAll('svg text')]
    .filter(text => text.textContent.trim() && getComputedStyle(text).opacity !== '0')
    .map(text => [text.textContent, text.getBoundingClientRect()]).filter(([, box]) => box.width > 0);
  labels.forEach(([name, a], i) => {
    if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1)
      faults.push(`${chart.id}: "${name}" is cut off`);
    for (const [other, b] of labels.slice(i + 1))
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
          && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2)
        faults.push(`${chart.id}: "${name}" overlaps "${other}"`);
  });
  return faults;
})"""


@dataclass
class Opened:
    page: object
    errors: list
    requests: list
    seconds: float


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        yield browser
        browser.close()


def open_report(browser, path, width=1100):
    """Open a report and wait until its charts are drawn."""
    page = browser.new_page(viewport={"width": width, "height": 800})
    errors, requests = [], []
    page.on("console", lambda message: errors.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    started = time.perf_counter()
    page.goto(path.resolve().as_uri())
    page.wait_for_selector("body[data-drawn]")
    seconds = time.perf_counter() - started
    return Opened(page, errors, [url for url in requests[1:] if not url.startswith(("data:", "blob:"))], seconds)
