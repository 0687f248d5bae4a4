"""Tries each macOS call, for `dayfold doctor`. People paste its output, so it holds no title and no address."""

import os
import platform
from collections.abc import Callable, Iterator
from functools import partial

from ....events.urls.parts import split_url
from ....projections.subjects.apps import app_family
from ..backend import Page, Window
from . import system, windows


def _window(bare: Window) -> str:
    window = windows.describe(bare)
    told = f"a title of {len(window.title)} characters"
    if page := window.page:
        mode = {True: "private", False: "ordinary", None: "not known to be ordinary"}[page.is_private]
        told += f", {'an' if split_url(page.url) else 'no'} address, {mode}"
    return told


def _browsers() -> list[Window]:
    """The front window of each. A terminal is in front of them all while this runs."""
    shown = {each.pid: each for each in reversed(system.windows()) if each.layer == 0}.values()
    named = ((each, windows.bundle_of(each.pid, each.owner)) for each in shown)
    return [
        Window(each.number, each.owner, bundle, "", each.pid, page=Page())
        for each, bundle in named
        if app_family(bundle) == "browser"
    ]


def _tried(name: str, call: Callable[[], object]) -> tuple[str, bool]:
    try:
        with system.pool():
            return f"{name}: {call()}", True
    except windows.Refused as refusal:
        return f"{name}: error {refusal}", True
    except Exception as error:
        return f"{name} failed with {error!r}", False


def probes() -> Iterator[tuple[str, bool]]:
    """What each call gave, and whether it worked."""
    browsers: list[Window] = []
    calls: dict[str, Callable[[], object]] = {
        "system": lambda: f"{platform.mac_ver()[0]} on {platform.machine()}, Python {platform.python_version()}",
        "proc_pidpath": lambda: system.program_of(os.getpid()),
        "AXIsProcessTrustedWithOptions": system.is_trusted,
        "CGEventSourceSecondsSinceLastEventType": system.idle_seconds,
        "CGEventSourceCounterForEventType (keys, clicks)": system.counters,
        "CGSessionCopyCurrentDictionary (locked)": system.is_locked,
        "pmset (kept awake)": system.is_kept_awake,
        "CGWindowListCopyWindowInfo (front app)": lambda: windows.front().kind,
        "AXUIElementCopyAttributeValue": lambda: _window(windows.front()),
        "browsers on screen": lambda: browsers.extend(_browsers()) or len(browsers),
    }
    yield from (_tried(name, call) for name, call in calls.items())
    yield from (_tried(each.kind, partial(_window, each)) for each in browsers)
