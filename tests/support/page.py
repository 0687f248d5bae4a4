"""The page of `dayfold ui` and `dayfold report`, as a test reads it."""

import contextlib
import re
from pathlib import Path

from captures import MIDNIGHT
from running import require_tool

AXE = Path(__file__).parents[2] / ".tools/node/node_modules/axe-core/axe.min.js"


@contextlib.contextmanager
def served(cli, *arguments):
    """The address that `dayfold ui` prints."""
    with cli.process("ui", "--no-open", "--port=0", *arguments) as process:
        address = process.stdout.readline().strip()
        assert address, process.stderr.read()
        yield address


def settle(page):
    """Waits until it has loaded and drawn what the last action asked for."""
    for _ in range(2):
        page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
        page.locator("body:not(.busy) h1").wait_for()
    return page


def press(where, name, role="button"):
    where.get_by_role(role, name=name, exact=True).first.click()
    settle(getattr(where, "page", where))


def seconds_of(text):
    """Of `1 h 05 min`, `2.5 min` or `30 s`."""
    units = {"h": 3600, "min": 60, "s": 1}
    return sum(float(amount) * units[unit] for amount, unit in re.findall(r"([\d.]+) (h|min|s)\b", text))


def agrees(text, minutes):
    """Within the rounding of the page, and that of the CLI to a tenth."""
    return abs(seconds_of(text) - 60 * minutes) <= 3.01 + (30 if seconds_of(text) >= 597 else 3)


def cells(page, card):
    """A table's rows: the name, and then each figure."""
    script = "rows => rows.map(row => [...row.querySelectorAll('.pick, td')].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"{card} tbody tr", script)


def figure(page, name):
    return (
        page.locator(".figures > div").filter(has=page.get_by_text(name, exact=True)).locator("dd").first.inner_text()
    )


def place_of(page, seconds, lane=0):
    """The point of a lane that stands for so many seconds after the midnight that begins `DAY`."""
    start, end = (float(page.locator(".track").get_attribute(f"data-{edge}")) / 1000 for edge in ("start", "end"))
    box = page.locator("canvas.titles").nth(lane).bounding_box()
    return box["x"] + box["width"] * (MIDNIGHT.timestamp() + seconds - start) / (end - start), box["y"] + 10


def drag(page, start, end):
    page.mouse.move(*place_of(page, start))
    page.mouse.down()
    page.mouse.move(*place_of(page, end), steps=3)
    page.mouse.up()
    settle(page)


def colour_at(page, seconds, lane=0):
    """Red, green, blue and opacity."""
    script = """(canvas, x) => {
        const left = (x - canvas.getBoundingClientRect().left) * devicePixelRatio;
        return [...canvas.getContext("2d").getImageData(left, canvas.height - 2, 1, 1).data] }"""
    return page.locator("canvas.titles").nth(lane).evaluate(script, place_of(page, seconds, lane)[0])


def serious_faults(page):
    """What axe finds."""
    if not AXE.exists():
        require_tool("axe, which ops/node-tools installs")
    page.evaluate(AXE.read_text())
    found = page.evaluate("axe.run({preload: false}).then(result => result.violations)")
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    return [(each["id"], [node["html"][:150] for node in each["nodes"][:3]]) for each in serious]
