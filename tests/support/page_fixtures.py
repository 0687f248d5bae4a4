from contextlib import ExitStack

import pytest
from browser import chromium, watched_page
from page import served, settle
from sorting import Desk


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def student(tmp_path):
    return Desk(tmp_path / "export.json").usual_day()


@pytest.fixture
def visit(browser):
    """Opens an address. Every page must end without an error, a dialog or a request to anywhere else."""
    watched = []
    with ExitStack() as stack:

        def visit(address, part="", width=1280, **options):
            # A zone that no test uses: the page must not depend on the browser's.
            options |= {"viewport": {"width": width, "height": 800}, "timezone_id": "Pacific/Chatham"}
            page, requests, faults = stack.enter_context(watched_page(browser, **options))
            watched.append((address, requests, faults))
            page.goto(f"{address}#{part}")
            assert settle(page).evaluate("document.documentElement.scrollWidth") <= width
            return page

        yield visit
    for address, requests, faults in watched:
        assert [each for each in requests if not each.startswith((address, "data:"))] == []
        # The browser logs each refusal, and each poll of a server that has ended.
        assert [each for each in faults if not each.startswith("Failed to load resource")] == []


@pytest.fixture
def show(visit, tmp_path_factory):
    """Writes a report and opens it."""

    def show(cli, *arguments, **options):
        file = tmp_path_factory.mktemp("report") / "report.html"
        cli.ok("report", *arguments, "-o", file)
        return visit(file.as_uri(), **options)

    return show


@pytest.fixture
def ui(visit):
    """Starts `dayfold ui` and opens a part of it."""
    with ExitStack() as stack:
        yield lambda cli, part="", *flags, **options: visit(stack.enter_context(served(cli, *flags)), part, **options)
