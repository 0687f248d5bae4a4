"""The tabs of a replay, with their dialogs and requests. Other tabs of the browser are left alone."""

import time
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from typing import Any, cast

from playwright.sync_api import BrowserContext, Dialog, Error, Page, Request, Response

from .addresses import fits, host_of
from .grounding import Finder
from .isolation import call
from .outcomes import Traffic
from .stops import LOGIN, Stop

_POLL_MS = 50
_READS = ("GET", "HEAD", "OPTIONS")
# A short timeout is meant for elements, and should not fail a page that is slow to arrive.
_LEAST_LOAD_S = 30


class Tabs:
    def __init__(self, context: BrowserContext, timeout: float, *, accept_dialogs: bool) -> None:
        self._context, self.timeout, self._accept_dialogs = context, timeout, accept_dialogs
        # The tab in use comes last.
        self._finders: dict[Page, Finder | None] = {}
        self._ids: dict[Page, str] = {}
        self._announced = 0
        self._pending: set[Request] = set()
        self._followed: set[Request] = set()
        self.dialogs: list[dict[str, object]] = []
        self.refused_dialog: Dialog | None = None
        # What the requests since `begin` came to.
        self.wrote = False
        self.failure = ""
        # The status of a request that failed; 0 when there was no answer.
        self.status = 0
        # Whether the site accepted one of the writes.
        self.accepted = False
        self.traffic = Traffic()
        self._committing = self._abandoning = False
        # With no listener, Playwright would dismiss the dialogs of the user's own tabs.
        context.on("dialog", self._on_dialog)

    @property
    def open(self) -> list[Page]:
        return [page for page in reversed(self._finders) if not page.is_closed()]

    @property
    def current(self) -> Page:
        if not self.open:
            raise Stop("browser_error", "the tab was closed")
        return self.open[0]

    def finder(self, page: Page) -> Finder:
        finder = self._finders[page]
        if finder is None:
            finder = self._finders[page] = Finder(page)
            cast(Any, finder.session).on("Page.windowOpen", self._on_window_open)
            call(finder.session, "Page.enable")
            self.id_of(page)
        return finder

    def use(self, page: Page) -> None:
        if page is not self.current:
            self._finders[page] = self._finders.pop(page)
            page.bring_to_front()

    def go_to(self, url: str, *, abandon: bool = False) -> None:
        """`abandon` leaves a page though it warns of unsaved changes."""
        for page in self.open[1:]:
            page.close()
        if not self.open:
            self._adopt(self._context.new_page())
        self.begin(committing=False)
        # A change of fragment alone would keep the last row's document.
        self._abandoning = abandon
        if "#" in url:
            self.current.goto("about:blank")
        self.current.goto(url, wait_until="domcontentloaded")
        self._abandoning = False
        if self.status == HTTPStatus.UNAUTHORIZED:
            raise Stop("wrong_page", LOGIN)
        if self.failure:
            raise Stop("server_error", f"the first page did not load: {self.failure}")

    def take_over(self, guard: str, tab: str) -> None:
        pages = [
            page
            for page in self._context.pages
            if (self.id_of(page) == tab if tab else any(fits(frame.url, guard) for frame in page.frames))
        ]
        if not pages:
            raise Stop("wrong_page", "that tab is closed" if tab else f"no tab shows {guard or 'a web page'}")
        if len(pages) > 1:
            ids = ", ".join(map(self.id_of, pages))
            raise Stop("ambiguous", f"{len(pages)} tabs show the step's page; pass --tab with one of {ids}")
        self._adopt(pages[0])
        pages[0].bring_to_front()

    def id_of(self, page: Page) -> str:
        # The session ends with the connection. Detaching it would wait for a page that may be stuck.
        if page not in self._ids:
            session = self._context.new_cdp_session(page)
            self._ids[page] = call(session, "Target.getTargetInfo")["targetInfo"]["targetId"]
        return self._ids[page]

    @property
    def is_waiting(self) -> bool:
        return bool(self._pending)

    def begin(self, *, committing: bool) -> None:
        self._committing, self.wrote, self.failure = committing, False, ""
        self.status, self.accepted, self.traffic = 0, False, Traffic()
        self._pending.clear()
        self._followed.clear()

    def pause(self, milliseconds: float = _POLL_MS) -> None:
        """Playwright delivers events only while it is being called."""
        page = self.current
        try:
            page.wait_for_timeout(milliseconds)
        except Error:
            if not page.is_closed():
                raise

    def wait(self, condition: Callable[[], bool]) -> bool:
        deadline = time.monotonic() + self.timeout
        while not condition():
            if time.monotonic() > deadline:
                return False
            self.pause()
        return True

    def settle(self, quiet_ms: float) -> bool:
        """Waits for the tabs and the answers that an action asked for. False when an answer did not come."""
        if self.open:
            self.pause(quiet_ms)
        self.wait(lambda: not self.open or (self._announced <= 0 and not self._pending))
        self._announced = 0
        return not self.is_waiting

    def _adopt(self, page: Page) -> None:
        self._finders[page] = None
        page.set_default_timeout(1000 * self.timeout)
        page.set_default_navigation_timeout(1000 * max(self.timeout, _LEAST_LOAD_S))
        page.on("popup", self._on_popup)
        page.on("request", self._on_request)
        page.on("response", self._on_response)
        page.on("requestfailed", self._on_failure)

    def _on_window_open(self, _: object) -> None:
        self._announced += 1

    def _on_popup(self, page: Page) -> None:
        self._announced -= 1
        self._adopt(page)

    def _on_request(self, request: Request) -> None:
        writes = request.method not in _READS
        loads = request.is_navigation_request()
        if not (loads or (writes and self._committing and request.resource_type in ("xhr", "fetch"))):
            return
        frame = request.frame
        if loads and frame.parent_frame is not None and not writes:
            return
        self.wrote |= writes
        self._pending.add(request)
        # A third party's failure, such as a blocked tracker's, says nothing about the step.
        site = host_of(frame.url).partition(":")[0].split(".")[-2:]
        if loads or host_of(request.url).partition(":")[0].split(".")[-2:] == site:
            self._followed.add(request)
            wrote, loaded, _ = self.traffic
            self.traffic = Traffic(wrote or writes, loaded or loads, loads and writes)

    def _on_response(self, response: Response) -> None:
        self._pending.discard(response.request)
        if response.request in self._followed and response.status >= 400:
            self.failure, self.status = f"the server answered {response.status}", response.status
        elif response.request in self._followed and response.request.method not in _READS:
            self.accepted = True

    def _on_failure(self, request: Request) -> None:
        # A download, or a navigation that another one replaces, is aborted.
        if request in self._pending and request in self._followed and "ABORTED" not in (request.failure or ""):
            self.failure = f"the request failed with {request.failure}"
        self._pending.discard(request)

    def _on_dialog(self, dialog: Dialog) -> None:
        if dialog.page not in self._finders:
            return
        accepted = self._accept_dialogs and dialog.type != "prompt"
        if self._abandoning and dialog.type == "beforeunload":
            accepted = True
        elif accepted:
            self.dialogs.append({"type": dialog.type, "text": dialog.message})
        else:
            self.refused_dialog = dialog
        with suppress(Error):
            dialog.accept() if accepted else dialog.dismiss()
