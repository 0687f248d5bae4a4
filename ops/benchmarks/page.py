"""How long `dayfold ui` takes to open a period in Chromium, with two years stored."""

import argparse
import shutil
import time
from pathlib import Path

from harness import DAYFOLD, make_capture, medians, peak_memory, report, run, started

# From a change of the address until the new heading has been painted.
_OPEN = """part => new Promise(done => {
    const painted = () => requestAnimationFrame(() => setTimeout(done));
    const watcher = new MutationObserver(() => (watcher.disconnect(), painted()));
    watcher.observe(document.querySelector("main"), {childList: true});
    location.hash = part;
})"""


def page(folder: Path, _: argparse.Namespace) -> None:
    from playwright.sync_api import sync_playwright

    capture = folder / "two-years.sqlite"
    days = make_capture(capture, 730, tree_size=2, screen_text=20)
    flags = (f"--db={capture}", f"--store={capture}.store")
    run(DAYFOLD, "sync", *flags)
    with started(DAYFOLD, "ui", "--no-open", "--port=0", *flags) as server, sync_playwright() as playwright:
        assert server.stdout
        address = server.stdout.readline().decode().strip()
        tab = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        tab.goto(address)
        tab.wait_for_selector(".track")
        time.sleep(3)
        some = days[-300::30]
        for part in ("day", "week", "month", "view=timesheet&week", "view=sort&month"):
            report(
                f"{part}, not opened before", *medians([lambda d, part=part: tab.evaluate(_OPEN, f"{part}={d}")], some)
            )
        words = ("invoice", "chekout", "payroll", "refunds", "benchmrak")
        report("a search", *medians([lambda word: tab.evaluate(_OPEN, f"search={word}")], words))

        def bookmark(day: str) -> None:
            tab.goto(f"{address}?{day}#day={day}")
            tab.wait_for_selector(".tick")

        report("a day's bookmark, page and all", *medians([bookmark], days[-290::30]))
        print(f"  the server's peak memory: {peak_memory(server.pid):.0f} MB")
