"""Windows' accessibility trees in AT-SPI's terms, so that controls are named, and kept private, as on Linux."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import islice
from queue import SimpleQueue
from typing import Any, TypeVar, cast

from ..atspi import tree
from ..atspi.tree import Box, Node, Unanswered
from . import msaa, win32

T = TypeVar("T")

CALL_SECONDS = 0.5
_PAGE_CLASS = "Chrome_RenderWidgetHostHWND"
# How many elements a search looks at: for a window's page, and for anything else.
_MOST_FOR_PAGE, _MOST_NEARBY, _DEEPEST = 300, 40, 12

_DOCUMENT, _LINK, _TEXT, _SPIN_BUTTON = 15, 30, 42, 52
# Menu bars, menus, toolbars and tab strips hold no page.
_BARS = (2, 11, 22, 60)
_READ_ONLY, _HIDDEN, _FOCUSABLE, _PROTECTED = 0x40, 0x8000 | 0x10000, 0x100000, 0x20000000
_STATES = {
    0x2: tree.SELECTED,
    0x4: tree.FOCUSED,
    0x8: tree.PRESSED,
    0x10: tree.CHECKED,
    0x200: tree.EXPANDED,
    0x200000: tree.SELECTABLE,
}
# AT-SPI's roles, and then MSAA's by those.
_FILLER, _PASSWORD, _ENTRY, _WEB_DOCUMENT, _STATIC = 20, 40, 79, 95, 116
_ROLES = {
    12: 35,
    18: 16,
    20: 39,
    24: 55,
    25: 10,
    26: 47,
    28: 90,
    29: 56,
    _LINK: 88,
    33: 98,
    34: 32,
    36: 91,
    37: 37,
    40: 27,
    41: _STATIC,
    44: 7,
    45: 44,
    46: 11,
    51: 51,
    _SPIN_BUTTON: 52,
    **dict.fromkeys((43, 56, 57, 58, 62), 43),
}


class _Path(str):
    """MSAA gives an element no identity, so its role and place stand for one. The element travels with them."""

    element: msaa.Element
    role: int
    # Set for a window's own element.
    window: int = 0


def _node(owner: str, element: msaa.Element | None, window: int = 0) -> Node | None:
    if element is None:
        return None
    role = element.role()
    path = _Path((role, element.location()))
    path.element, path.role, path.window = element, role, window
    return Node(owner, path)


def _of(node: Node) -> _Path:
    return cast(_Path, node.path)


def _children(node: Node) -> list[Node]:
    return [child for each in _of(node).element.children() if (child := _node(node.owner, each))]


def _role(node: Node) -> int:
    role = _of(node).role
    if role not in (_DOCUMENT, _TEXT):
        return _ROLES.get(role, _FILLER)
    state = _of(node).element.state()
    if state & _PROTECTED:
        return _PASSWORD
    # A document that can be edited is a field, and its value is no address.
    if role == _DOCUMENT:
        return _WEB_DOCUMENT if state & _READ_ONLY else _ENTRY
    return _STATIC if state & _READ_ONLY and not state & _FOCUSABLE else _ENTRY


def _is_editable(node: Node) -> bool:
    """A link is, when it lies in an editor: it is typed text."""
    line: Node | None = node
    for _ in range(_DEEPEST if _of(node).role == _LINK else 1):
        if line is None or (role := _role(line)) == _WEB_DOCUMENT:
            break
        if role in (_ENTRY, _PASSWORD) or _of(line).role == _SPIN_BUTTON:
            return True
        line = _node(node.owner, _of(line).element.parent()) if _of(node).role == _LINK else None
    return False


def _states(node: Node) -> int:
    state = _of(node).element.state()
    own = sum(theirs for ours, theirs in _STATES.items() if state & ours)
    return own | tree.SHOWING * (not state & _HIDDEN) | tree.EDITABLE * _is_editable(node)


def _below(root: Node, *, for_page: bool) -> Iterator[Node]:
    """A page is looked for level by level, and anything else in reading order."""
    waiting = deque(_children(root))
    while waiting:
        yield (node := waiting.popleft())
        if not for_page:
            waiting.extendleft(reversed(_children(node)))
        elif _of(node).role not in _BARS and not _of(node).element.state() & _HIDDEN:
            waiting.extend(_children(node))


def _page_windows(window: int) -> list[int]:
    return [
        each for each in win32.children_of(window) if win32.class_of(each) == _PAGE_CLASS and win32.is_visible(each)
    ]


def _pages(frame: Node) -> list[Node]:
    """Chromium's. Side panels, developer tools and Vivaldi's own bars are pages too."""
    found = [_node(frame.owner, msaa.of_window(each)) for each in _page_windows(_of(frame).window)]
    pages = [each for each in found if each and _role(each) == _WEB_DOCUMENT]
    title = win32.title_of(_of(frame).window)
    return sorted(pages, key=lambda each: not title.startswith(_of(each).element.name() or "\0"))


def _focus(owner: str) -> Node | None:
    element = msaa.of_window(win32.focused_window() or win32.foreground())
    for _ in range(_DEEPEST):
        if element is None or not (inner := element.focus()):
            break
        element = inner
    return _node(owner, element)


class _Worker:
    """A thread that may wait for ever. It ends after None."""

    def __init__(self) -> None:
        self.calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        msaa.begin_thread()
        while job := self.calls.get():
            call, answer = job
            try:
                answer.set_result(call())
            except Exception as error:
                answer.set_exception(Unanswered(repr(error)))


class MsaaTree:
    finds_quickly = False

    def __init__(self, *, follows_focus: bool = True) -> None:
        self._worker = _Worker()
        # By program, the call that it has not answered. It is asked nothing more until it has.
        self._overdue: dict[str, Future[Any]] = {}
        # The last window's title and page, since Firefox's takes a walk to find.
        self._found: tuple[int, str, list[Node]] = (0, "", [])

    def _ask(self, owner: str, call: Callable[[], T]) -> T:
        self._overdue = {other: answer for other, answer in self._overdue.items() if not answer.done()}
        if owner in self._overdue:
            raise Unanswered(owner)
        self._worker.calls.put((call, answer := Future[T]()))
        try:
            return answer.result(CALL_SECONDS)
        except TimeoutError:
            self.close()
            self._overdue[owner], self._worker = answer, _Worker()
            raise Unanswered(owner) from None

    def close(self) -> None:
        self._worker.calls.put(None)

    def is_alive(self) -> bool:
        """It is asked every few seconds, which is also when used elements are let go."""
        with suppress(Unanswered):
            self._ask("", msaa.release_dropped)
        return True

    def read_ahead(self, nodes: Iterable[Node]) -> AbstractContextManager[None]:
        return nullcontext()

    def frame_of(self, window: int) -> Node | None:
        owner = str(win32.process_of(window))
        if frame := self._ask(owner, lambda: _node(owner, msaa.of_window(window), window)):
            return frame
        raise Unanswered(owner)

    def programs(self) -> list[tuple[Node, int]]:
        return []

    def lately_focused(self) -> list[Node]:
        owner = str(win32.process_of(win32.foreground()))
        return list(filter(None, [self._ask(owner, lambda: _focus(owner))]))

    def children(self, node: Node) -> list[Node]:
        return self._ask(node.owner, lambda: _children(node))

    def parent(self, node: Node) -> Node | None:
        return self._ask(node.owner, lambda: _node(node.owner, _of(node).element.parent()))

    def name(self, node: Node) -> str:
        return self._ask(node.owner, _of(node).element.name)

    def role(self, node: Node) -> int:
        return self._ask(node.owner, lambda: _role(node))

    def states(self, node: Node) -> int:
        return self._ask(node.owner, lambda: _states(node))

    def related(self, node: Node, relation: int) -> list[Node]:
        window = _of(node).window
        if relation != tree.EMBEDS or not window:
            return []
        if pages := self._ask(node.owner, lambda: _pages(node)):
            return pages
        title = win32.title_of(window)
        if self._found[:2] != (window, title) or not any(self.states(each) & tree.SHOWING for each in self._found[2]):
            self._found = window, title, self._search(node, tree.SHOWING, [_WEB_DOCUMENT], 1, for_page=True)
        return self._found[2]

    def attributes(self, node: Node) -> dict[str, str]:
        return {}

    def url(self, document: Node) -> str:
        return self._ask(document.owner, _of(document).element.value)

    def link_address(self, node: Node) -> str:
        return self.url(node)

    def wake(self, node: Node) -> None:
        self._ask(node.owner, lambda: list(map(msaa.announce_reader, _page_windows(_of(node).window))))

    def box(self, node: Node) -> Box:
        return Box(*self._ask(node.owner, _of(node).element.location))

    def child_at(self, node: Node, x: int, y: int) -> Node | None:
        """A window answers with the innermost element at once."""
        is_own = _of(node).window and str(win32.process_of(win32.top_window_at(x, y))) == node.owner
        return self._ask(node.owner, lambda: _node(node.owner, msaa.at(x, y))) if is_own else None

    def popup_at(self, frame: Node, x: int, y: int) -> Node | None:
        return frame

    def text(self, node: Node) -> str:
        element, role = _of(node).element, self.role(node)
        return (
            self._ask(node.owner, element.name if role == _STATIC else element.value)
            if role in (_STATIC, _ENTRY)
            else ""
        )

    def find(self, root: Node, states: int, roles: Iterable[int], limit: int) -> list[Node]:
        return self._search(root, states, list(roles), limit, for_page=False)

    def _search(self, root: Node, states: int, roles: list[int], limit: int, *, for_page: bool) -> list[Node]:
        nodes = islice(_below(root, for_page=for_page), _MOST_FOR_PAGE if for_page else _MOST_NEARBY)
        fitting = (each for each in nodes if (not roles or _role(each) in roles) and _states(each) & states == states)
        return self._ask(root.owner, lambda: list(islice(fitting, limit)))
