"""The user's own Chromium, launched or attached. No browser is ever downloaded."""

import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from ...events.errors import DayfoldError
from ...events.text import clean
from ..system.folders import replay_folder

if TYPE_CHECKING:
    from playwright.sync_api import BrowserContext, BrowserType

_PROGRAMS = "chromium chromium-browser google-chrome google-chrome-stable chrome microsoft-edge msedge brave-browser"
_MAC_APPS = ("Google Chrome", "Chromium", "Microsoft Edge", "Brave Browser")
_WINDOWS_PROGRAMS = (
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
    "BraveSoftware/Brave-Browser/Application/brave.exe",
)
_SESSION_SECONDS = 30 * 24 * 3600
_LOCAL = re.compile(r"(?:(?:(http|ws)://)?(127\.0\.0\.1|localhost|\[::1\]):)?([0-9]{1,5})(/[\w/-]*)?")


class BrowserOptions(NamedTuple):
    """Which browser, and how."""

    attach: str = ""
    program: str = ""
    profile: Path | None = None
    headless: bool = False


def own_profile() -> Path | None:
    """Dayfold's own, once the user has logged in there."""
    return folder if (folder := replay_folder("browser")).exists() else None


def endpoint_of(attach: str) -> str:
    found = _LOCAL.fullmatch(attach)
    if found is None or not 0 < int(found[3]) < 65536:
        raise DayfoldError("--attach takes a debugging port on this machine; give one such as 9222")
    return f"{found[1] or 'http'}://{found[2] or '127.0.0.1'}:{found[3]}{found[4] or ''}"


def _usual_places() -> Iterator[Path]:
    for folder in (Path("/Applications"), Path.home() / "Applications"):
        yield from (folder / f"{app}.app/Contents/MacOS/{app}" for app in _MAC_APPS)
    roots = [os.environ[name] for name in ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA") if name in os.environ]
    yield from (Path(root, program) for program in _WINDOWS_PROGRAMS for root in roots)


def find_chromium(named: str = "") -> str:
    if named:
        path = Path(named).expanduser()
        if found := shutil.which(path / "Contents/MacOS" / path.stem if path.suffix == ".app" else path):
            return found
        raise DayfoldError(f"--browser {named} is not a program; give the path of Chromium, Chrome, Edge or Brave")
    if found := next(filter(None, map(shutil.which, [*_PROGRAMS.split(), *map(str, _usual_places())])), None):
        return found
    raise DayfoldError("no Chromium, Chrome, Edge or Brave was found; install one, or name it with --browser PATH")


def has_display() -> bool:
    return sys.platform in ("darwin", "win32") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


@contextmanager
def open_browser(options: BrowserOptions, tell: Callable[[str], None]) -> Generator["BrowserContext"]:
    """A launched browser closes at the end. An attached one stays open, with its tabs."""
    try:
        from playwright.sync_api import Error, sync_playwright
    except ImportError as error:
        raise DayfoldError(
            "replay needs Playwright; install it with `pip install '.[replay]'` in the checkout"
        ) from error
    program = "" if options.attach else find_chromium(options.program)
    with sync_playwright() as playwright:
        try:
            if options.attach:
                context = playwright.chromium.connect_over_cdp(endpoint_of(options.attach)).contexts[0]
            else:
                context = _launch(playwright.chromium, program, options, tell)
        except Error as error:
            cause = clean(error.message.partition("\n")[0].partition(": ")[2])
            if options.attach:
                cure = "start Chromium with --remote-debugging-port=PORT and a --user-data-dir of its own"
                raise DayfoldError(f"cannot attach to {options.attach} ({cause}); {cure}") from error
            cure = "close the browser that has this profile open" if options.profile else "try --headless or --browser"
            raise DayfoldError(f"cannot start {program} ({cause}); {cure}") from error
        try:
            yield context
        finally:
            if not options.attach:
                with suppress(Error):
                    if options.profile:
                        keep_sessions(context)
                    context.close()


def keep_sessions(context: "BrowserContext") -> None:
    """Many sites keep a login in a cookie that ends with the browser. Such cookies get a date, and so are saved."""
    until = time.time() + _SESSION_SECONDS
    if passing := [each | {"expires": until} for each in context.cookies() if each.get("expires", 0) < 0]:
        context.add_cookies(cast(Any, passing))


def log_in(options: BrowserOptions, url: str, tell: Callable[[str], None]) -> None:
    """Shows the page until the user closes the window."""
    if not has_display():
        raise DayfoldError("logging in needs a window, and there is no display here; run it in your desktop session")
    with open_browser(options, tell) as context:
        from playwright.sync_api import Error

        page = next(iter(context.pages), None) or context.new_page()
        tell("log in, and then close the browser's window")
        with suppress(Error):
            page.goto(url, wait_until="commit")
        while pages := context.pages:
            # The window may close at any moment, and with it the browser.
            with suppress(Error):
                keep_sessions(context)
                pages[0].wait_for_timeout(200)


def _launch(
    chromium: "BrowserType", program: str, options: BrowserOptions, tell: Callable[[str], None]
) -> "BrowserContext":
    from playwright.sync_api import Error

    headless = options.headless or not has_display()
    launch: dict[str, Any] = {"executable_path": program, "headless": headless, "no_viewport": not headless}
    # The replay ends its step first, and closes the browser itself.
    launch |= {"handle_sigint": False, "handle_sigterm": False}
    folder = ""
    if options.profile:
        folder = options.profile.expanduser()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        # With the first two, cookies that were saved by hand could not be decrypted. Some logins refuse the third.
        launch["ignore_default_args"] = ["--password-store=basic", "--use-mock-keychain", "--enable-automation"]
    # Chromium has no sandbox for root, nor in most containers.
    if not (hasattr(os, "geteuid") and os.geteuid() == 0):
        try:
            return chromium.launch_persistent_context(folder, chromium_sandbox=True, **launch)
        except Error as error:
            if "sandboxing failed" not in error.message and "No usable sandbox" not in error.message:
                raise
            tell("Chromium's sandbox does not work on this system, so it runs without")
    return chromium.launch_persistent_context(folder, **launch)
