"""Playwright on the system's Chromium, kept off the network."""

import contextlib

from running import require_tool

QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    return require_tool("chromium", "chromium-browser", "google-chrome")


@contextlib.contextmanager
def chromium(*flags, **options):
    """A browser, headless unless `options` say otherwise.

    Playwright holds this thread's event loop while it is open, so keep it in a fixture no wider than a module.
    """
    from playwright.sync_api import sync_playwright

    path = chromium_path()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=[*QUIET_FLAGS, *flags], **options)
        with contextlib.closing(browser):
            yield browser


@contextlib.contextmanager
def watched_page(browser, **options):
    """A page in a context of its own, as (page, the URLs it requested, its errors and dialogs)."""
    requests, faults = [], []
    with contextlib.closing(browser.new_context(**options)) as context:
        page = context.new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        yield page, requests, faults
