"""How soon the page answers on Purple, from the key press to the drawn answer."""

import statistics
import tempfile

import turnback
from benchmarks.measure import run, timed, verdict
from benchmarks.today import PURPLE
from tests.browser import chromium
from tests.pages import opened, serving

# Resolves after the frame in which the panel is next drawn.
WATCH = """(id) => {
  let started;
  for (const kind of ["input", "keydown", "click"]) addEventListener(kind, () => (started ??= performance.now()), true);
  window.answered = new Promise((resolve) => new MutationObserver(() =>
    requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - started) / 1000)))
  ).observe(document.getElementById(id), { childList: true }));
}"""


def measure(page, panel, name, actions, target_s, peer_s):
    seconds = []
    for action in actions:
        page.evaluate(WATCH, panel)
        action()
        seconds.append(page.evaluate("answered"))
        page.wait_for_timeout(300)
    median = statistics.median(seconds)
    verdict(
        median <= target_s,
        f"{name}: median {1000 * median:.0f} ms, at most {1000 * max(seconds):.0f}; {median / peer_s:.1f} times the "
        f"Python call (target {1000 * target_s:.0f} ms)",
    )


def main():
    scenario = turnback.load(PURPLE)
    plan_s = timed(lambda: turnback.plan(scenario.with_settings({"trains.fleet": 34})), 5)[1]
    simulate_s = timed(lambda: turnback.simulate(scenario), 5)[1]
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(folder, PURPLE) as server,
        chromium() as browser,
        opened(browser, server.address) as page,
    ):
        page.wait_for_selector("#chart .trace")

        def setting(key, values, how="fill"):
            return [lambda v=v: getattr(page.locator(f'[id="set-{key}"]'), how)(str(v)) for v in values]

        for name, actions in {
            "the fleet": setting("trains.fleet", [*range(26, 42, 2), 33]),
            "a fleet with no plan": setting("trains.fleet", [*range(12, 21), 33]),
            "a turnback": [lambda k=k: page.click(f"#turn-{k}") for k in (5, 8, 15, 25) * 2],
            "the period": setting(
                "demand.period", [f"{h:02d}:00-{h + 1:02d}:00" for h in range(17, 8, -1)], "select_option"
            ),
        }.items():
            measure(page, "period-answer", name, actions, 0.3, plan_s)
        page.click("[data-tab=day]")
        page.click("#plan-day")
        page.wait_for_selector("[data-trip]", state="attached")
        page.keyboard.press("ArrowDown")
        keys = ["ArrowRight", "ArrowLeft", "s", "e", "Delete", "Control+z"] * 3
        measure(page, "day-figures", "an edit", [lambda k=k: page.keyboard.press(k) for k in keys], 0.5, simulate_s)


if __name__ == "__main__":
    run(main)
