"""Which events an exclusion or a `forget` hides, and how much time that is."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from urllib.parse import unquote_plus

from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.model import AWAY, BLANK, EXCLUDED, FORGOTTEN, MASKED, E, Events, Input, Snapshot, View, order_of
from ...events.text import normalize
from ...events.time import MINUTE, SECOND, length_of, merge_spans
from ..fold.attribution import split_by_machine
from ..fold.dwell import with_dwell
from ..fold.machines import shown_in
from ..recognise.element_context import context_text
from ..settings.matching import WITHHELD_APP, Matcher, NamedSites, Selector
from ..settings.settings import Settings
from ..settings.words import searchable_text, terms_of
from ..subjects.identity import digest_of, subject_key

# An event's time, kind and id.
Key = tuple[int, int, int]

# How far apart two snapshots of one page can be: looks at an instant, and intervals.
_SAME_PAGE, _SAME_PAGE_INTERVALS = 5 * MINUTE, 5 * SECOND


def hide(event: E, reason: str) -> E:
    """The event without its text. A masked input keeps what is needed to name snapshots and to unmask it."""
    if isinstance(event, Snapshot):
        return replace(event, view=BLANK, hidden=reason)
    if isinstance(event, Input):
        blank = replace(event, role="", label="", resolution="", trees=(), key="", context="", hidden=reason)
        return blank if reason == MASKED else replace(blank, app="", window=0)
    return event


def is_withheld(row: Snapshot | Input) -> bool:
    """Whether the built-in recorder's capture has it as a row without text."""
    return (row.view.app if isinstance(row, Snapshot) else row.app) == WITHHELD_APP


def exclude(events: Events, rules: Matcher) -> Events:
    """The events with each one hidden that the standing rules match by itself."""
    snapshots, inputs = events.snapshots, events.inputs
    if views := set(filter(rules.view, {each.view for each in snapshots})):
        snapshots = [hide(each, EXCLUDED) if each.view in views else each for each in snapshots]
    if apps := set(filter(rules.app, {each.app for each in inputs})):
        inputs = [hide(each, EXCLUDED) if each.app in apps else each for each in inputs]
    return Events(snapshots, inputs, events.skips)


def exclude_day(events: Events, rules: Matcher, also: Sequence[Snapshot] = ()) -> Events:
    """As `exclude`, for all of one day's events in order, and so with the other snapshots of an excluded page."""
    views = {view for view in {each.view for each in events.snapshots} if view.site and rules.site(view.site, view.url)}
    pages = [each for each in events.snapshots if each.view in views] if views else []
    hidden = exclude(events, rules)
    if keys := set(map(order_of, same_pages([*pages, *also], events.snapshots))):
        hidden.snapshots = [hide(each, EXCLUDED) if order_of(each) in keys else each for each in hidden.snapshots]
    return hidden


def same_pages(pages: Sequence[Snapshot], snapshots: Iterable[Snapshot]) -> list[Snapshot]:
    """The snapshots that show one of these pages but lack its URL, which a recorder learns late or only at times.

    They have the page's app and title, and a chain of such snapshots leads to it.
    """
    groups: dict[tuple[str, str, str], list[Snapshot]] = {}
    for each in pages:
        if each.view.title:
            groups.setdefault((each.machine, each.view.app, each.view.title), []).append(each)
    for each in snapshots if groups else ():
        if not each.view.url and (group := groups.get((each.machine, each.view.app, each.view.title))):
            group.append(each)
    found: list[Snapshot] = []
    for group in groups.values():
        chains: list[list[Snapshot]] = []
        reach = 0
        for each in sorted(group, key=order_of):
            if each.time > reach:
                chains.append([])
            chains[-1].append(each)
            reach = max(reach, each.until + _SAME_PAGE_INTERVALS if each.until else each.time + _SAME_PAGE)
        for chain in chains:
            if any(each.view.url for each in chain):
                found += [each for each in chain if not each.view.url]
    return found


def doubtful_pages(once_hidden: Iterable[Snapshot], logged: Sequence[Snapshot]) -> list[Snapshot]:
    """Stand-ins, for `same_pages`, of pages whose snapshot with the URL may have been pruned since it hid them."""
    bare = [each for each in once_hidden if not (each.view.url or each.until)]
    pruned = [each.time for each in logged if each.pruned and each.hidden == EXCLUDED] if bare else []
    return [
        replace(each, view=replace(each.view, url="?"))
        for each in bare
        if bisect_left(pruned, each.time - _SAME_PAGE) < bisect_right(pruned, each.time + _SAME_PAGE)
    ]


def with_originals(events: Events, originals: Mapping[Key, Snapshot | Input]) -> Events:
    """The events with the text back in those that a rule hid. What was forgotten stays so."""

    def original(event: E) -> E:
        found = originals.get(order_of(event)) if getattr(event, "hidden", "") in (EXCLUDED, MASKED) else None
        return replace(found, pruned=event.pruned) if isinstance(found, type(event)) else event

    if not originals:
        return events
    return Events(list(map(original, events.snapshots)), list(map(original, events.inputs)), events.skips)


class Words:
    """What `forget --title` was given. Each text finds all that `search` finds for it, and is also a pattern."""

    def __init__(self, texts: Sequence[str], settings: Settings) -> None:
        self._settings, self._patterns = settings, Matcher(titles=texts)
        self._queries: list[Sequence[str]] = []
        for text in texts:
            # What is too long to search for is still a pattern.
            with suppress(DayfoldError):
                self._queries.append(terms_of(text))

    def _has_terms(self, normalized: str) -> bool:
        return any(all(term in normalized for term in terms) for terms in self._queries)

    def in_text(self, text: str) -> bool:
        return self._patterns.title(text) or self._has_terms(normalize(text))

    def in_view(self, view: View) -> bool:
        texts = (view.title, view.url, unquote_plus(view.url), view.file, view.project, view.branch)
        return any(map(self.in_text, texts)) or self._has_terms(searchable_text(view, self._settings))


def _of_subjects(snapshots: Iterable[Snapshot], ids: Collection[int], settings: Settings) -> Iterator[Snapshot]:
    """Takes one machine's day. A dialog is of the subject behind it."""
    behind = defaultdict[str, dict[str, View]](dict)

    @cache
    def is_named(app: str, site: str, about: View) -> bool:
        return digest_of(subject_key(app, site, settings.subjects.classify(about))) in ids

    for each in sorted(snapshots, key=order_of):
        about = shown_in(view := each.view, behind[each.monitor], settings)
        if view.app and is_named(view.app, view.site, about):
            yield each


def selected(events: Events, selector: Selector, settings: Settings) -> list[Snapshot | Input]:
    """The events of a day that the selector would forget."""
    rules, words = Matcher(selector.apps, selector.sites, known_names=True), Words(selector.titles, settings)
    named = NamedSites(selector.sites, lambda view: settings.subjects.classify(view).site_name)

    @cache
    def matches(view: View) -> bool:
        return (
            (not selector.apps or rules.shows_app(view))
            and (not selector.sites or rules.site(view.site, view.url) or named.view(view))
            and (not selector.titles or words.in_view(view))
        )

    @cache
    def matches_input(app: str, label: str, context: str) -> bool:
        return (
            (not selector.apps or rules.app(app))
            and not (selector.sites or selector.subjects)
            and (not selector.titles or words.in_text(f"{label}\n{context_text(context)}"))
        )

    chosen: list[Snapshot | Input] = []
    for machine_events in split_by_machine(events, settings):
        # A snapshot is judged with the app that it borrowed, but the logged one is what gets hidden.
        logged = {id(named): original for original, named in machine_events.borrowers}
        snapshots = machine_events.snapshots + machine_events.nameless
        found = [each for each in snapshots if matches(each.view)]
        if selector.subjects:
            found = [each for each in _of_subjects(snapshots, selector.subjects, settings) if matches(each.view)]
        if selector.sites or selector.subjects:
            known = set(map(id, found))
            found += [e for e in same_pages([e for e in found if e.view.url], snapshots) if id(e) not in known]
        chosen += [
            logged.get(id(each), each)
            for each in found
            if each.time < selector.end and max(each.time, each.until - 1) >= selector.start
        ]
        chosen += [
            each
            for each in machine_events.inputs
            if selector.start <= each.time < selector.end and matches_input(each.app, each.label, each.context)
        ]
    return [each for each in chosen if each.hidden != FORGOTTEN and not _is_nobody(each)]


def _is_nobody(event: Snapshot | Input) -> bool:
    return isinstance(event, Snapshot) and event.hidden == AWAY and (event.view == BLANK or is_withheld(event))


def time_of_snapshots(keys: Collection[Key], day: Sequence[Snapshot], settings: Settings) -> int:
    """The wall time that these of a day's snapshots stand for."""
    earned = with_dwell(day, settings) if keys else ()
    return length_of(merge_spans((each.time, each.time + dwell) for each, dwell in earned if order_of(each) in keys))
