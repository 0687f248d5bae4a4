"""An ActivityWatch database or export as a `Source`."""

from collections.abc import Callable, Mapping, Sequence

import msgspec

from ....events import time as clock
from ....events.model import View
from ....events.source import HEAD, Lag, Reading, Tail
from ....projections.settings.settings import RULES_VERSION, Settings
from ..adoption import Adoption
from ..kinds import RECENT_ROWS, Health, Remark, judge_arrivals
from .capture import Capture
from .cursor import Cursor, decode_head, spans_of
from .files import AW_EXPORT, unread_notes
from .hosts import Plan, is_safari
from .rows import WINDOW, checksum
from .stretches import Span

SAFARI = "ActivityWatch does not mark the private windows of Safari, so their titles are kept like any other"


def spans_read(cursor_parts: Mapping[str, bytes]) -> list[Span]:
    """Where in time a tail with these marks may have logged events."""
    cursor = Cursor(cursor_parts)
    return spans_of({*cursor.blocks_of, *cursor.agenda.dirty})


class ActivityWatchSource:
    def __init__(self, capture: Capture, settings: Settings) -> None:
        self.capture, self.location, self._settings = capture, capture.location, settings
        # What is a call follows from the rules for subjects.
        rules = (settings.site_rules, settings.title_rules, *settings.presence_rules, settings.safari_titles)
        self._rules = checksum(RULES_VERSION, msgspec.json.encode(rules))

    def tail(self, cursor_parts: Mapping[str, bytes], reading: Reading, excluded: Callable[[View], bool]) -> Tail:
        from .tail import ActivityWatchTail

        if reading.adopt and cursor_parts:
            with self.capture.session() as session:
                is_replaced = session.is_replaced(decode_head(cursor_parts.get(HEAD)))
            if is_replaced:
                return Adoption(cursor_parts, spans_read(cursor_parts), self.tail({}, reading, excluded))
        return ActivityWatchTail(self.capture, cursor_parts, reading, excluded, self._settings, self._rules)

    def health(self) -> Health:
        with self.capture.session() as session:
            rows, plan, unread = session.newest(RECENT_ROWS), Plan(session.buckets), session.unread_files
        windows = [row for row in rows if plan.streams[row.bucket].role == WINDOW]
        cure = "run aw-watcher-afk, and export its bucket along with the windows"
        remarks = [Remark("rows", warning, cure) for warning in plan.warnings]
        remarks += [Remark("capture", note) for note in unread_notes(unread)]
        ends = {row.bucket: row.end for row in sorted(rows, key=lambda row: row.end)}
        remarks += [
            Remark("rows", each, "start aw-watcher-afk again", is_problem=True) for each in plan.afk_stopped(ends)
        ]
        desktop = [row.data for row in windows if plan.streams[row.bucket].host not in plan.phones]
        remarks += judge_arrivals([View(each.app, each.title) for each in desktop if not each.incognito])
        if self._settings.safari_titles and any(is_safari(each.app) and each.title for each in desktop):
            remarks.append(Remark("privacy", SAFARI, "set `safari_titles = false` in the config to leave them all out"))
        latest = max((row.end for row in windows), default=None)
        if self.capture.kind == AW_EXPORT:
            return Health(latest, "to follow ActivityWatch live, pass its database", True, remarks=remarks)
        return Health(latest, "start ActivityWatch, and check that aw-watcher-window runs", remarks=remarks)

    def lag(self, head: bytes | None) -> Lag:
        stored, stamp = decode_head(head), self.capture.stamp().trusted
        lag = Lag.NONE if stamp and stamp == stored.stamp else self.capture.lag(stored)
        if not head or stored.rules != self._rules or lag is Lag.BEHIND:
            return Lag.BEHIND
        return Lag.OLDER if stored.older else Lag.BEHIND if stored.due <= clock.now() else lag

    def texts(self, inputs: Sequence[tuple[int, int]]) -> Mapping[int, str]:
        return {}
