"""The parts of a logged event that follow from its neighbours, and so must follow a late row too."""

from msgspec.structs import replace

from ..events.model import EXCLUDED, Input, Snapshot, order_of
from ..events.source import Label, Tail
from ..events.time import LATEST
from ..projections.fold.attribution import MachineEvents
from ..projections.privacy.daylog import STALE_TREES, DayLog
from ..projections.privacy.hiding import Key, doubtful_pages, exclude, hide, same_pages
from ..projections.privacy.masking import apply_masks
from ..projections.settings.matching import Matcher
from ..projections.settings.settings import Settings

_UNRESOLVED = Label("", "", "")


def update_masks(log: DayLog, machine_events: MachineEvents, start: int, tail: Tail | None, settings: Settings) -> bool:
    """Blanks text that describes a hidden window, and reads back what no longer does. True if any changed."""
    masked, needless = apply_masks(log, machine_events, start)
    if tail and (wanted := [event for event in needless if not event.pruned]):
        keys = set(map(order_of, wanted))
        fresh = exclude(tail.reread(wanted), settings.excluded)
        for event in (*fresh.snapshots, *fresh.inputs):
            if order_of(event) in keys:
                log.put(event)
    return masked or bool(needless)


def relabel(log: DayLog, machine_events: MachineEvents, start: int, tail: Tail) -> None:
    """Names the unnamed clicks whose nearest snapshots are not the ones they were last named from."""
    inputs, element_of = machine_events.inputs, machine_events.element_of
    asked: list[Input] = []
    before: list[Input] = []
    for index in machine_events.inputs_between(start, LATEST):
        click = inputs[index]
        if click.op != "click" or click.resolution == "native" or click.x is None or click.hidden or click.pruned:
            continue
        named = index in element_of and inputs[element_of[index]].resolution == "native"
        trees = () if named else machine_events.trees_for(index)
        if trees != click.trees:
            asked.append(replace(click, trees=trees))
            before.append(click)
    if not asked:
        return
    for old, click, label in zip(before, asked, tail.label(asked), strict=True):
        # A second look that finds the trees deleted keeps what the first one saw.
        if label or old.trees != STALE_TREES or not click.trees:
            click.role, click.label, click.resolution = label or _UNRESOLVED
        log.put(click, erasing=old.trees == STALE_TREES and bool(old.label) and old.resolution != "zone")


class ExcludedPages:
    """Hides a day's snapshots that show an excluded site but lack the URL, whichever of them arrives first."""

    def __init__(self, rules: Matcher) -> None:
        self._rules = rules
        # Hidden snapshots with their text, which the log no longer has. They stay in memory.
        self._originals: dict[Key, Snapshot] = {}
        self._has_asked = False

    def hidden_in(self, log: DayLog) -> set[int]:
        """When the log's excluded snapshots are. Ids would not outlast an adoption."""
        return {each.time for each in log.events.snapshots if each.hidden == EXCLUDED}

    def update(self, log: DayLog, arrivals: list[Snapshot], hidden_before: set[int], tail: Tail | None) -> None:
        """`arrivals` are as the capture gave them, and the log has taken them."""
        self._remember(arrivals)
        if tail and not self._has_asked and any(not (each.view.url or each.until) for each in arrivals):
            self._has_asked, arrived = True, set(map(order_of, arrivals))
            hidden = [each for each in log.events.snapshots if each.hidden == EXCLUDED and not each.pruned]
            if wanted := {order_of(each): each for each in hidden if order_of(each) not in arrived}:
                fresh = tail.reread(list(wanted.values())).snapshots
                self._originals |= {order_of(each): each for each in fresh if order_of(each) in wanted}
        pages = [each for each in self._originals.values() if self._rules.site(each.view.site, each.view.url)]
        pages += doubtful_pages([each for each in arrivals if each.time in hidden_before], log.events.snapshots)
        if not pages:
            return
        for each in same_pages(pages, (*self._originals.values(), *log.events.snapshots)):
            if (logged := log.find(each)) and not logged.hidden:
                self._originals[order_of(each)] = logged
                log.put(hide(logged, EXCLUDED), erasing=True)

    def _remember(self, arrivals: list[Snapshot]) -> None:
        views = {view for view in {each.view for each in arrivals} if self._rules.site(view.site, view.url)}
        if views:
            self._originals |= {order_of(each): each for each in arrivals if each.view in views}
