"""Gives each snapshot of one machine the app that it really shows, and marks those at which nobody was there."""

from bisect import bisect_left, bisect_right

from msgspec.structs import replace

from ...events.model import AWAY, BLANK, MASKED, UNTOUCHED, Input, Snapshot, time_of
from ..recognise.apps import UNKNOWN_APP, is_lock_screen, with_own_app
from ..settings.settings import Settings


def is_hidden_itself(hidden: str) -> bool:
    """Whether an event is hidden for what it is, and not for its neighbours."""
    return bool(hidden) and hidden != MASKED


def _is_named(snapshot: Snapshot) -> bool:
    return bool(snapshot.view.app) or is_hidden_itself(snapshot.hidden)


class NamedSnapshots:
    def __init__(self, logged: list[Snapshot], inputs: list[Input], settings: Settings) -> None:
        self._settings = settings
        # Snapshots without an app of their own: those that borrowed one, and those that could not.
        self.borrowers: list[tuple[Snapshot, Snapshot]] = []
        self.nameless: list[Snapshot] = []
        self.usable = self._corrected(logged if all(each.view.app for each in logged) else self._lend(logged, inputs))

    def _lend(self, logged: list[Snapshot], inputs: list[Input]) -> list[Snapshot]:
        named = [snapshot for snapshot in logged if _is_named(snapshot)]
        lenders = [event for event in inputs if event.app or is_hidden_itself(event.hidden)]
        usable: list[Snapshot] = []
        for snapshot in logged:
            if _is_named(snapshot):
                usable.append(snapshot)
            elif snapshot.until and not snapshot.hidden:
                # The recorder vouches that some window was in front for this long.
                usable.append(replace(snapshot, view=replace(snapshot.view, app=UNKNOWN_APP)))
            elif lender := self._lender(snapshot, named, lenders):
                view = BLANK if lender.hidden and not lender.app else replace(snapshot.view, app=lender.app)
                usable.append(replace(snapshot, view=view, hidden="" if view.app else lender.hidden))
                self.borrowers.append((snapshot, usable[-1]))
            else:
                self.nameless.append(snapshot)
        return usable

    def _lender(self, snapshot: Snapshot, named: list[Snapshot], lenders: list[Input]) -> Input | None:
        time, cap = snapshot.time, self._settings.dwell_cap
        last = bisect_right(lenders, time, key=time_of) - 1
        if last < 0 or time - lenders[last].time > self._settings.session_gap:
            return None
        # A named snapshot on another monitor says that the focus, and so the input, was there.
        near = named[bisect_left(named, time - cap, key=time_of) : bisect_right(named, time + cap, key=time_of)]
        return None if any(other.monitor != snapshot.monitor for other in near) else lenders[last]

    def _corrected(self, snapshots: list[Snapshot]) -> list[Snapshot]:
        """One that is away keeps its view here, so that it can still be found and forgotten."""
        views = {each.view for each in snapshots}
        if hosted := {view: own for view in views if (own := with_own_app(view)) != view}:
            snapshots = [replace(each, view=hosted[each.view]) if each.view in hosted else each for each in snapshots]
        classify = self._settings.subjects.classify
        covers = (view for view in views if is_lock_screen(view) or classify(view).kind == "break_screen")
        locks = {own for view in covers for own in (view, hosted.get(view)) if own}
        if not locks and self._settings.presence:
            return snapshots
        uncounted = None if self._settings.presence else UNTOUCHED
        return [
            replace(each, hidden=AWAY)
            if not each.hidden and (each.view in locks or each.presence == uncounted)
            else each
            for each in snapshots
        ]
