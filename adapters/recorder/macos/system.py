"""The macOS calls that the recorder needs, and no logic. `dayfold doctor` tries each."""

import ctypes
import re
import subprocess
from contextlib import AbstractContextManager, suppress
from importlib import import_module
from typing import Any, NamedTuple

from ....events.errors import DayfoldError

try:
    _objc: Any = import_module("objc")
    _quartz: Any = import_module("Quartz")
    _services: Any = import_module("HIServices")
except ImportError as error:
    raise DayfoldError(f"recording on macOS needs pyobjc ({error}); install Dayfold again") from error

# How long another program may take over one answer.
_ANSWER_SECONDS = 0.25
_LONGEST_PATH = 4096


class OnScreen(NamedTuple):
    number: int
    pid: int
    # Its program's name, in the user's language.
    owner: str
    layer: int
    alpha: float


def pool() -> AbstractContextManager[object]:
    """With no run loop, what the system's calls make is freed only as this ends."""
    return _objc.autorelease_pool()


def windows() -> list[OnScreen]:
    """Front to back. Their names are not asked for, as those need Screen Recording."""
    options = _quartz.kCGWindowListOptionOnScreenOnly | _quartz.kCGWindowListExcludeDesktopElements
    return [
        OnScreen(
            int(each[_quartz.kCGWindowNumber]),
            int(each[_quartz.kCGWindowOwnerPID]),
            str(each.get(_quartz.kCGWindowOwnerName) or ""),
            int(each[_quartz.kCGWindowLayer]),
            float(each[_quartz.kCGWindowAlpha]),
        )
        for each in _quartz.CGWindowListCopyWindowInfo(options, _quartz.kCGNullWindowID) or ()
    ]


def program_of(pid: int) -> str:
    path = ctypes.create_string_buffer(_LONGEST_PATH)
    ctypes.CDLL(None).proc_pidpath(pid, path, len(path))
    return path.value.decode(errors="replace")


def is_trusted(*, ask: bool = False) -> bool:
    """Whether Accessibility is allowed. With `ask`, macOS shows its own prompt if it is not."""
    return bool(_services.AXIsProcessTrustedWithOptions({_services.kAXTrustedCheckOptionPrompt: ask}))


def application(pid: int) -> object:
    # Set on the system-wide element, the limit holds for all.
    _services.AXUIElementSetMessagingTimeout(_services.AXUIElementCreateSystemWide(), _ANSWER_SECONDS)
    return _services.AXUIElementCreateApplication(pid)


def attribute(element: object, name: str) -> tuple[int, Any]:
    """The error's number, or 0; and the value."""
    return _services.AXUIElementCopyAttributeValue(element, name, None)


def idle_seconds() -> float:
    state = _quartz.kCGEventSourceStateHIDSystemState
    return _quartz.CGEventSourceSecondsSinceLastEventType(state, _quartz.kCGAnyInputEventType)


def counters() -> tuple[int, int]:
    """The keys and the clicks since the Mac started."""
    kinds = (_quartz.kCGEventKeyDown, _quartz.kCGEventLeftMouseDown, _quartz.kCGEventRightMouseDown)
    keys, *clicks = (
        _quartz.CGEventSourceCounterForEventType(_quartz.kCGEventSourceStateHIDSystemState, each) for each in kinds
    )
    return keys, sum(clicks)


def is_locked() -> bool:
    """Also while another user has the screen, or the display sleeps."""
    session: Any = _quartz.CGSessionCopyCurrentDictionary() or dict[str, bool]()
    is_shown = session.get(_quartz.kCGSessionOnConsoleKey) and not session.get("CGSSessionScreenIsLocked")
    return not is_shown or bool(_quartz.CGDisplayIsAsleep(_quartz.CGMainDisplayID()))


def is_kept_awake() -> bool:
    with suppress(OSError, subprocess.SubprocessError):
        report = subprocess.run(["pmset", "-g", "assertions"], capture_output=True, timeout=2, check=True).stdout
        return bool(re.search(rb"^\s*PreventUserIdleDisplaySleep\s+[1-9]", report, re.MULTILINE))
    return False
