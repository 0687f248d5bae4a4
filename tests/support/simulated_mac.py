"""A simulated Mac: stand-ins for pyobjc's modules, and a clock that runs only while the recorder sleeps."""

import contextlib
import itertools
import sqlite3
import sys
import time
from datetime import UTC, datetime

from dayfold.adapters.config.options import Options
from dayfold.adapters.config.watcher import ConfigWatcher
from dayfold.adapters.recorder import macos
from dayfold.adapters.recorder.capture import CaptureFile
from dayfold.adapters.recorder.loop import Recorder
from dayfold.adapters.recorder.status import recorder_status, sole_recorder

START = datetime(2026, 5, 7, 9, tzinfo=UTC).timestamp()
NO_PERMISSION, NO_ANSWER, NO_ATTRIBUTE = -25211, -25204, -25205


class App:
    """`owner` is the name that the user sees, which may be translated."""

    pids = itertools.count(500)

    def __init__(self, bundle, title, *, owner=None, document=None, page=None, url=None):
        self.pid, self.bundle, self.owner, self.is_hung = next(self.pids), bundle, owner or bundle, False
        self.area = self.element("AXWebArea", AXTitle=page, AXURL=url)
        bar = self.element("AXToolbar", self.element("AXTextField", AXValue="half-typed"))
        frame = self.element("AXGroup", self.element("AXScrollArea", *[self.area] * bool(page)))
        self.window = self.element("AXWindow", bar, frame, AXTitle=title, AXDocument=document)
        self.root = self.element("AXApplication", AXFocusedWindow=self.window)

    def element(self, role, *children, **attributes):
        return {"app": self, "AXRole": role, "AXChildren": children, **attributes}


class Mac:
    """Answers for `objc`, `Quartz` and `HIServices` alike. A constant's value is its name."""

    kCGWindowListOptionOnScreenOnly, kCGWindowListExcludeDesktopElements = 1, 16
    autorelease_pool = contextlib.nullcontext

    def __init__(self, monkeypatch, capture):
        self.capture, self.apps, self.seconds, self.touched = capture, [], 0.0, 0.0
        self.is_trusted, self.is_display_asleep, self.is_kept_awake = True, False, False
        self.session = {"kCGSessionOnConsoleKey": True}
        self.counts = {"kCGEventKeyDown": 700, "kCGEventLeftMouseDown": 90, "kCGEventRightMouseDown": 9}
        self.prompts = self.unanswered = 0
        self._monkeypatch, self._monotonic = monkeypatch, 1000.0
        for name in ("objc", "Quartz", "HIServices"):
            monkeypatch.setitem(sys.modules, name, self)
        from dayfold.adapters.recorder.macos import system

        monkeypatch.setattr(system, "program_of", self._program_of)
        monkeypatch.setattr(system, "is_kept_awake", lambda: self.is_kept_awake)

    @staticmethod
    def unload():
        for name in ("system", "windows", "backend", "probes"):
            sys.modules.pop(f"{macos.__name__}.{name}", None)
            vars(macos).pop(name, None)

    def __getattr__(self, name):
        if name.startswith("k"):
            return name
        raise AttributeError(name)

    def show(self, app):
        self.apps.insert(0, app)
        self.touch()
        return app

    def touch(self, keys=0, clicks=0):
        self.touched = self.seconds
        self.counts["kCGEventKeyDown"] += keys
        self.counts["kCGEventLeftMouseDown"] += clicks

    def record(self, script):
        """Runs the recorder. The script yields the seconds that pass before it goes on."""
        from dayfold.adapters.recorder.macos.backend import MacBackend

        due = self._monotonic + next(script)

        def sleep(seconds):
            nonlocal due
            self._monotonic += seconds + 1e-5
            self.seconds += seconds + 1e-5
            if self._monotonic >= due and (due := due + next(script, float("inf"))) == float("inf"):
                recorder.stop()

        with self._monkeypatch.context() as patch, sole_recorder(self.capture):
            patch.setattr(time, "sleep", sleep)
            patch.setattr(time, "monotonic", lambda: self._monotonic)
            patch.setattr(time, "time_ns", lambda: round((START + self.seconds) * 1e9))
            with contextlib.closing(CaptureFile(self.capture)) as file:
                recorder = Recorder(self.capture, file, MacBackend, ConfigWatcher(Options()), include_text=False)
                recorder.run()

    def problems(self):
        with self._monkeypatch.context() as patch:
            patch.setattr("dayfold.adapters.recorder.status.is_recording", lambda _: True)
            return " ".join(recorder_status(self.capture).problems)

    def views(self):
        """What was written, each change once. Time away is None."""
        with contextlib.closing(sqlite3.connect(self.capture)) as connection:
            rows = connection.execute(
                "SELECT app_name, window_name, browser_url, capture_trigger FROM frames"
            ).fetchall()
        return [view for view, _ in itertools.groupby(None if row[3] == "pause" else row[:3] for row in rows)]

    def _program_of(self, pid):
        bundle = next((app.bundle for app in self.apps if app.pid == pid), "Python")
        return f"/Applications/{bundle}.app/Contents/MacOS/program"

    def CGWindowListCopyWindowInfo(self, options, relative_to):
        shown = [(1, "Window Server", 25, 1), (2, "Overlay", 0, 0), *((app.pid, app.owner, 0, 1) for app in self.apps)]
        keys = [f"kCGWindow{each}" for each in ("Number", "OwnerPID", "OwnerName", "Layer", "Alpha")]
        return [dict(zip(keys, (each[0] + 7, *each), strict=True)) for each in shown]

    def AXIsProcessTrustedWithOptions(self, options):
        self.prompts += options["kAXTrustedCheckOptionPrompt"]
        return self.is_trusted

    def AXUIElementCreateSystemWide(self):
        return {}

    def AXUIElementSetMessagingTimeout(self, element, seconds):
        return 0

    def AXUIElementCreateApplication(self, pid):
        return next(app.root for app in self.apps if app.pid == pid)

    def AXUIElementCopyAttributeValue(self, element, name, out):
        if not self.is_trusted:
            return NO_PERMISSION, None
        if element["app"].is_hung:
            self.unanswered += 1
            return NO_ANSWER, None
        return (NO_ATTRIBUTE, None) if element.get(name) is None else (0, element[name])

    def CGEventSourceSecondsSinceLastEventType(self, state, kind):
        return self.seconds - self.touched

    def CGEventSourceCounterForEventType(self, state, kind):
        return self.counts[kind]

    def CGSessionCopyCurrentDictionary(self):
        return self.session

    def CGMainDisplayID(self):
        return 1

    def CGDisplayIsAsleep(self, display):
        return self.is_display_asleep
