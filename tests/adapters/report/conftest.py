from contextlib import ExitStack

import pytest
from browser import chromium, watched_page


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Writes a report and opens it. Every page must end without an error, a dialog or a request."""
    watched = []
    with ExitStack() as stack:

        def show(cli, *arguments, width=1280, **options):
            file = tmp_path / f"report-{len(watched)}.html"
            cli.ok("report", *arguments, "-o", file)
            # A zone that no test uses: the page must not depend on the browser's.
            options |= {"viewport": {"width": width, "height": 900}, "timezone_id": "Pacific/Chatham"}
            page, requests, faults = stack.enter_context(watched_page(browser, **options))
            watched.append((file, requests, faults))
            page.goto(file.as_uri())
            # Two frames on, the timeline has been measured and its ticks drawn.
            page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            return page

        yield show
    for file, requests, faults in watched:
        assert (requests, faults) == ([file.as_uri()], [])
