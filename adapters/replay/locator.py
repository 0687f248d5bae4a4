"""Waiting for the one element that a step's guards name."""

import time
from collections.abc import Callable
from contextlib import suppress

from playwright.sync_api import Error, Frame, Page
from playwright.sync_api import TimeoutError as TimedOut

from ...projections.routines.mining.names import is_fixed, without_count
from ...projections.routines.plans.plan import NO_CONTEXT, Context
from . import controls
from .addresses import fits, host_of, is_login, is_other_page
from .context import narrow
from .controls import Control
from .grounding import Found, await_answer
from .isolation import Remote
from .names import is_same, loose
from .script import Action, Script
from .signs import read_signs
from .stops import LOGIN, NotYet, Stop
from .tabs import Tabs

# Two views of an app overlap for a moment while one replaces the other.
_AMBIGUITY_LASTS_S = 0.5
# Scripts and frames get this long to load; a page whose images never end is used after it.
_LOAD_S = 3
# An element of the exact name gets this long to turn up, before one of a like name is taken.
_EXACT_NAME_S = 1
_MOST_OFFERED = 20


class Locator:
    def __init__(self, tabs: Tabs, script: Script, check_calm: Callable[[], None]) -> None:
        self._tabs, self._hosts, self._check_calm = tabs, script.hosts, check_calm
        self._pages = {step.guards.url for step in script.plan.steps}
        # The select that the step before opened, and the field or drop-down that was last used.
        self.open_list: Found | None = None
        self.last_field: Found | None = None
        # The like names that were waited for in earlier rows.
        self._accepted: set[tuple[int, str]] = set()

    def reach(self, action: Action, leads_to: str, check: Callable[[Found, Control], None]) -> tuple[Found, Control]:
        """Waits for the element, until `check` passes too. The guards are checked anew after the last wait."""
        started, timeout = time.monotonic(), self._tabs.timeout
        ambiguous_since: float | None = None
        alike_since: float | None = None
        ready: Found | None = None
        while True:
            self._check_calm()
            now = time.monotonic()
            left = started + timeout - now
            try:
                found = self.ground(action, leads_to, hurry=now - started > min(_LOAD_S, timeout / 2))
                if action.name and not is_same(action.name, found.name):
                    alike_since = alike_since or now
                    is_new = (action.number, found.name) not in self._accepted
                    if is_new and now - alike_since < _EXACT_NAME_S < left:
                        raise NotYet("not_found", "no visible element has exactly this name")
                    self._accepted.add((action.number, found.name))
                control = controls.describe(found)
                if control.locked:
                    raise NotYet("not_ready", "the element is disabled")
                check(found, control)
                if action.key or (ready and (ready.frame, ready.node_id) == (found.frame, found.node_id)):
                    self._check_calm()
                    return found, control
                if ready and left < 0:
                    raise NotYet("not_ready", "the page keeps replacing the element")
                self._approach(found, left)
                ready = found
                continue
            except NotYet as not_yet:
                obstacle: Stop = not_yet
            except Error as error:
                # A page that navigates takes its elements with it.
                obstacle = Stop("browser_error", "the page cannot be read", error.message.partition("\n")[0])
            ready, now = None, time.monotonic()
            ambiguous_since = (ambiguous_since or now) if obstacle.reason == "ambiguous" else None
            if now > started + timeout or (ambiguous_since and now - ambiguous_since > _AMBIGUITY_LASTS_S):
                raise Stop("wrong_page", LOGIN) if self._is_login(obstacle, action) else obstacle
            self._tabs.pause()

    def _approach(self, found: Found, left: float) -> None:
        """Waits until the element is still and nothing covers it."""
        self._tabs.use(found.frame.page)
        field, self.last_field = self.last_field, None
        try:
            found.face.hover(timeout=1000 * (2 if field else max(left, 2)))
        except TimedOut as error:
            if field:
                # The calendar or the list of the control before closes when a person tabs out of it.
                field.element.press("Tab")
            raise NotYet("not_ready", "the element is covered, or keeps moving") from error

    def _is_login(self, obstacle: Stop, action: Action) -> bool:
        if obstacle.reason not in ("wrong_page", "not_found") or is_login(action.step.guards.url):
            return False
        page = self._tabs.current
        if obstacle.reason == "wrong_page" and is_login(page.url):
            return True
        signs = read_signs(self._tabs.finder(page))
        # On the step's own page, a password field may be one of a longer form.
        return signs.asks_login and (obstacle.reason == "wrong_page" or signs.fields <= 3)

    def ground(self, action: Action, leads_to: str = "", *, hurry: bool = True) -> Found:
        guard = action.step.guards.url
        page = self._page_for(guard)
        await_answer(page.main_frame)
        state = (finder := self._tabs.finder(page)).main.ask("() => document.readyState")
        if state == "loading" or (state != "complete" and not hurry):
            raise NotYet("not_found", "the page is still loading")
        if action.key and not action.name and action.context == NO_CONTEXT:
            if not self._is_guarded((focused := finder.focused()).frame, guard):
                raise NotYet("wrong_page", "the focus is in a frame that the step's url guard does not name")
            return focused
        named = self._named(page, action, action.name, leads_to)
        if not named and action.op == "choose" and action.name and action.context.beside:
            # Such a control is often named after what it shows.
            named = self._named(page, action, "", leads_to)
        if not named and action.context.link and action.name == action.step.target:
            # The count beside a link, as in Inbox (3), is another by now.
            links = self._tabs.finder(page).find("", "link", with_context=True)
            alike = [(each, each.around) for each in links if without_count(each.name) == without_count(action.name)]
            named = narrow(alike, action.context, named=False, leads_to="") if is_fixed(action.context.link) else []
        found = [each for each in named if self._is_guarded(each.frame, guard)]
        what = "role and name" if action.context == NO_CONTEXT else "role, name and context"
        if len(found) > 1:
            raise NotYet("ambiguous", f"{len(found)} visible elements have this {what}")
        if named and not found:
            message = "the element is in a page or frame that the step's url guard does not name"
            raise NotYet("wrong_page", message, host_of(named[0].frame.url))
        if not found:
            raise NotYet("not_found", f"no visible element has this {what}")
        return found[0]

    def nearby(self, action: Action) -> list[Found]:
        """The controls that could be the step's under another name, likeliest first. Its row and link still hold."""
        from rapidfuzz.fuzz import WRatio

        guard, kept = action.step.guards.url, Context(row=action.context.row, link=action.context.link)
        with suppress(Error, NotYet):
            finder = self._tabs.finder(self._page_for(guard))
            found = finder.find("", action.role, with_context=True) or finder.find("", "", with_context=True)
            fitting = narrow([(each, each.around) for each in found], kept, named=True, leads_to="")
            fitting = [each for each in fitting if self._is_guarded(each.frame, guard)]
            return sorted(fitting, key=lambda each: -WRatio(loose(action.step.label), loose(each.name)))[:_MOST_OFFERED]
        return []

    def _named(self, page: Page, action: Action, name: str, leads_to: str) -> list[Found]:
        leads_to = leads_to if action.role == "link" else ""
        with_context = action.context != NO_CONTEXT or bool(leads_to)
        named = self._tabs.finder(page).find(name, action.role, with_context=with_context)
        if (chosen := self.open_list) and action.role in ("option", "menuitem"):
            own = [each for each in named if _is_same_element(each.own_face, chosen.own)]
            # The option of another list is not the one that the step before opened.
            named = own or [each for each in named if controls.describe(each).kind != "option"]

        def fitting(candidates: list[Found]) -> list[Found]:
            pairs = [(each, each.around) for each in candidates]
            return narrow(pairs, action.context, named=bool(name), leads_to=leads_to)

        if name:
            return fitting(named)
        # An element that had no name is not one that has, unless it may be named after its value or by its label.
        found = fitting([each for each in named if not any(map(str.isalnum, each.name))])
        may_be_named = action.context.focused or (action.context.beside and action.role != "button")
        return found or (fitting(named) if may_be_named else [])

    def _page_for(self, guard: str) -> Page:
        if self._tabs.current.url == "about:blank":
            raise NotYet("wrong_page", "the tab is blank")
        for page in self._tabs.open:
            if any(self._is_guarded(frame, guard) for frame in page.frames):
                return page
        raise NotYet("wrong_page", f"the page is not {guard or 'an http or https page'}")

    def _is_guarded(self, frame: Frame, guard: str) -> bool:
        """A guard covers its page's frames of the same host. Another host's frame needs a guard that names it."""
        parent = frame.parent_frame
        if parent is None:
            return fits(frame.url, guard) and not is_other_page(frame.url, guard, self._pages)
        if guard and fits(frame.url, guard):
            return host_of(frame.page.url) in self._hosts
        inherits = frame.url in ("about:blank", "about:srcdoc") or host_of(frame.url) == _host_of_frame(parent)
        return inherits and self._is_guarded(parent, guard)


def _host_of_frame(frame: Frame) -> str:
    parent = frame.parent_frame
    return _host_of_frame(parent) if parent and frame.url.startswith("about:") else host_of(frame.url)


def _is_same_element(one: Remote, other: Remote) -> bool:
    with suppress(Error):
        return one.world == other.world and one.ask("(one, other) => one === other", other)
    return False
