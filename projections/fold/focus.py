"""Where input really went. screenpipe takes no snapshot of a private or ignored window, but writes its input.

Typed and clipboard rows name no window or field: they went where the last row went that names one.
"""

from bisect import bisect_right
from collections.abc import Sequence

from ...events.model import BLANK, Input, Snapshot, View, time_of
from ...events.time import SECOND
from ..recognise.clicks import asks_to_sign_in, is_editable, is_multiline, is_secret_field, is_user_name_field
from ..recognise.title_match import title_digests
from ..settings.settings import Settings
from .naming import is_hidden_itself

# screenpipe writes a run of typing when it pauses, which can be after the next click.
_FLUSH = SECOND


def _says_where(event: Input) -> bool:
    return bool(event.window or event.app or event.op == "click" or is_hidden_itself(event.hidden))


def stray_inputs(logged: Sequence[Snapshot], inputs: Sequence[Input], settings: Settings) -> set[int]:
    """The indexes of one machine's inputs that went to a window that no snapshot near them shows."""
    strays: set[int] = set()
    if not any(each.window or each.hidden for each in inputs):
        return strays
    by_view: dict[View, list[int]] = {}
    for snapshot in logged:
        by_view.setdefault(snapshot.view, []).append(snapshot.time)
    shown: dict[int, list[int]] = {}
    for view, times in by_view.items():
        for digest in title_digests(view.title) if view.app else ():
            shown.setdefault(digest, []).extend(times)
    for times in shown.values():
        times.sort()
    gap, unseen_until = settings.session_gap, 0
    # The window that was last found, and until when that finding holds.
    found = found_until = 0
    for index, event in enumerate(inputs):
        time = event.time
        if window := event.window:
            if window != found or time > found_until:
                times = shown.get(window, ())
                place = bisect_right(times, time + gap)
                found, found_until = window, times[place - 1] + gap if place else 0
            if time <= found_until:
                unseen_until = 0
                continue
            if not _is_untitled(logged, time, gap):
                strays.add(index)
        elif not _says_where(event):
            if time < unseen_until:
                strays.add(index)
            continue
        unseen_until = 0
        if index in strays or is_hidden_itself(event.hidden):
            after = bisect_right(logged, time, key=time_of)
            unseen_until = min([time + settings.dwell_cap, *(each.time for each in logged[after : after + 1])])
    return strays


def _is_untitled(logged: Sequence[Snapshot], time: int, gap: int) -> bool:
    """Where the snapshots on both sides lack an app or a title, there is nothing to compare with."""
    place = bisect_right(logged, time, key=time_of)
    near = [each for each in logged[max(0, place - 1) : place + 1] if abs(each.time - time) <= gap]
    return not any(is_hidden_itself(each.hidden) or (each.view.app and each.view.title) for each in near)


class TextGuard:
    """Follows one machine's inputs in order, and says whose text must never be read."""

    def __init__(self, settings: Settings) -> None:
        self._parse = settings.pages.parse
        self._app = self._role = self._label = ""
        self._private_window = self._tabbed = self._private_clipboard = False
        self._clicked_in, self._was_private, self._flushed_at = BLANK, False, 0

    def _follow_field(self, event: Input, named: Input, view: View) -> None:
        changes_app = bool(event.app and self._app) and event.app != self._app
        self._app = event.app or self._app
        if event.op == "click" or (event.op == "focus" and event.role) or changes_app:
            # A button beside a password, such as the one that reveals it, leaves the focus in the field.
            stays = view == self._clicked_in and not (changes_app or is_editable(named.role))
            if not (stays and is_secret_field(self._role, self._label)):
                self._role, self._label, self._tabbed, self._clicked_in = named.role, named.label, False, view

    def is_private(self, event: Input, named: Input, view: View, *, unseen: bool) -> bool:
        """`named` is the row that names its control. `unseen`: it may have gone to a hidden window."""
        if _says_where(event):
            self._private_window = unseen
            self._flushed_at = event.time + _FLUSH if self._was_private else self._flushed_at
        self._follow_field(event, named, view)
        role, label = (named.role, named.label) if named.role else (self._role, self._label)
        private = unseen or self._private_window or (self._tabbed and not named.role) or is_secret_field(role, label)
        self._was_private = private
        private |= event.op == "text" and not named.role and event.time < self._flushed_at
        if event.op in ("text", "copy", "paste") and not (private or is_user_name_field(role, label)):
            private = asks_to_sign_in(view.title) or (bool(view.url) and self._parse(view.url).kind == "sign_in")
        if event.key in ("Tab", "Shift+Tab") and not is_multiline(role):
            # The next field of a form is unknown, and is often the password.
            self._tabbed = bool(view.url) or is_editable(role)
        if event.op == "copy":
            self._private_clipboard = private
        return private or (event.op == "paste" and self._private_clipboard)
