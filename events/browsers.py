"""The browsers that Dayfold knows. Subjects, private windows, the recorder and ActivityWatch all read this list."""

from pathlib import Path
from typing import NamedTuple


class Browser(NamedTuple):
    # What people call it, and then the other names of its program, its windows and its editions.
    names: list[str]
    # "chromium", "firefox", or empty for another.
    engine: str
    # The names under which ActivityWatch's extension may report from it, the likeliest first.
    extension: list[str]
    # Where it marks a private window: in the accessible "name", in the "title", or "none"; or it is "always" private.
    # Empty if that has not been examined. The built-in recorder then treats it as any other program.
    mark: str
    # The app's name in the built-in recorder's capture.
    recorded_as: str


def _browser(line: str) -> Browser:
    name, others, engine, extension, mark, recorded_as = ("" if cell == "-" else cell for cell in line.split("\t"))
    names, reports = ([*filter(None, cell.split(", "))] for cell in (others, extension))
    return Browser([name, *names], engine, reports, mark, recorded_as or name)


_LINES = Path(__file__).with_suffix(".tsv").read_text("utf-8").splitlines()
BROWSERS = [_browser(line) for line in _LINES if not line.startswith("#")]
