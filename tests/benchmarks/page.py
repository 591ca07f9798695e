"""The page on Fuxin, in a real browser: from a change to its answers, and over many changes."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import expect

from tests.benchmarks.run import FUXIN, pypsa, resident_kb
from tests.web.serving import Planner, browser, serving

# The browser times itself, since Playwright looks only twice a second.
WATCH = """() => { window.answered = new Promise((resolve) => {
  const answer = document.querySelector(".answer");
  let began, provisional;
  addEventListener("keydown", () => { began = performance.now(); }, { once: true, capture: true });
  new MutationObserver((_, observer) => {
    const seconds = (performance.now() - began) / 1000;
    if (answer.dataset.state === "provisional") provisional ??= seconds;
    if (answer.dataset.state === "full" && provisional) {
      observer.disconnect();
      resolve([provisional, seconds]);
    }
  }).observe(answer, { attributes: true });
}); }"""


def seconds_to_answers(planner, price):
    """From the key that enters a price of coal, to the provisional and to the full answer."""
    planner.page.evaluate(WATCH)
    planner.enter("coal.price", str(price))
    return planner.page.evaluate("window.answered")


def first_visit(planner):
    status, began = planner.answer.get_by_role("status"), time.monotonic()
    expect(status).to_contain_text("Compiling")
    print(f"the first visit says that it compiles after {time.monotonic() - began:.1f} s")
    waits = []
    for price in range(651, 656):
        changed = time.monotonic()
        planner.enter("coal.price", str(price))
        expect(planner.find("slider", "coal.price")).to_have_attribute("aria-valuenow", str(price))
        waits.append(time.monotonic() - changed)
    print(f"  meanwhile the form follows a change within {max(waits):.2f} s: {status.inner_text()}")
    planner.wait_for()
    print(f"  the first full answer comes after {time.monotonic() - began:.0f} s")


def a_hundred_changes(planner, server, waits_for):
    for price in range(500, 1000, 5):
        planner.enter("coal.price", str(price))
        waits_for()
    began = time.monotonic()
    planner.wait_for()
    return time.monotonic() - began, resident_kb(server.process.pid) / 1000


def main():
    peer, _ = pypsa("1 season", FUXIN, 1)
    with tempfile.TemporaryDirectory() as folder, browser() as chromium:
        specs = shutil.copytree(FUXIN.parent, Path(folder, "specs"))
        with serving(specs, FUXIN.name, NUMBA_CACHE_DIR=folder) as server:
            planner = Planner(chromium, server)
            first_visit(planner)
            rounds = [seconds_to_answers(planner, price) for price in range(600, 950, 50)]
            for name, times in zip(("provisional", "full"), zip(*rounds, strict=True), strict=True):
                median = statistics.median(times)
                print(f"{name}: {median:.2f} s (at most {max(times):.2f}), {median / peer:.3f} T")
            print(f"memory: {resident_kb(server.process.pid) / 1000:.0f} MB")
            paces = {
                "as fast as they can be typed": lambda: None,
                "each after its provisional answer": lambda: planner.wait_for(
                    "working", "provisional"
                ),
            }
            for name, waits_for in [*paces.items()] * 2:
                seconds, memory = a_hundred_changes(planner, server, waits_for)
                print(f"100 changes, {name}: done {seconds:.1f} s after the last, {memory:.0f} MB")


if __name__ == "__main__":
    main()
