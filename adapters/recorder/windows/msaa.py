"""Microsoft Active Accessibility, through ctypes. Its calls have no time limit, so `tree.py` gives them a thread."""

import ctypes
from collections import deque
from ctypes import byref, c_long, c_void_p
from ctypes.wintypes import HWND, LPARAM, POINT, WPARAM
from typing import Any
from uuid import UUID

# Its Windows half has no types on other systems.
_windows: Any = ctypes
_user, _ole, _strings, _msaa = map(_windows.WinDLL, ("user32", "ole32", "oleaut32", "oleacc"))

_IACCESSIBLE = UUID("618736e0-3c3d-11cf-810c-00aa00389b71").bytes_le
_CLIENT_AREA, _GET_OBJECT, _ABORT_IF_HUNG = -4, 0x3D, 2
_NUMBER, _OBJECT = 3, 9
_MOST_CHILDREN = 200


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_ushort), ("value", c_void_p * 2))

    @property
    def number(self) -> int:
        return c_long(self.value[0] or 0).value


def _method(slot: int, *arguments: Any) -> Any:
    return _windows.WINFUNCTYPE(c_long, *arguments)(slot, f"method {slot}")


_QUERY, _RELEASE = _method(0, ctypes.c_char_p, c_void_p), _method(2)
_PARENT, _CHILD_COUNT, _FOCUS = (_method(slot, c_void_p) for slot in (7, 8, 18))
_NAME, _VALUE, _ROLE, _STATE = (_method(slot, _Variant, c_void_p) for slot in (10, 11, 13, 14))
_LOCATION = _method(22, *[c_void_p] * 4, _Variant)

# Letting go of another program's object waits for that program too, so it is left to the thread that may wait.
_dropped: deque[c_void_p] = deque()


def begin_thread() -> None:
    _ole.CoInitializeEx(None, 0)


def release_dropped() -> None:
    while _dropped:
        _RELEASE(_dropped.popleft())


class _Reference:
    def __init__(self, pointer: c_void_p) -> None:
        self.pointer, self._drop = pointer, _dropped.append

    def __del__(self) -> None:
        self._drop(self.pointer)


class Element:
    """An IAccessible, or one of its simple children."""

    def __init__(self, reference: _Reference, child: int = 0) -> None:
        self._reference, self._pointer, self._child = reference, reference.pointer, child

    @property
    def _which(self) -> _Variant:
        return _Variant(_NUMBER, (self._child & 0xFFFFFFFF, 0))

    def _text(self, method: Any) -> str:
        if method(self._pointer, self._which, byref(text := c_void_p())) or not text:
            return ""
        value = ctypes.wstring_at(text)
        _strings.SysFreeString(text)
        return value

    def _number(self, method: Any) -> int:
        method(self._pointer, self._which, byref(found := _Variant()))
        number = found.number if found.kind == _NUMBER else 0
        _strings.VariantClear(byref(found))
        return number

    def name(self) -> str:
        return self._text(_NAME)

    def value(self) -> str:
        return self._text(_VALUE)

    def role(self) -> int:
        return self._number(_ROLE)

    def state(self) -> int:
        return self._number(_STATE)

    def location(self) -> tuple[int, ...]:
        parts = [c_long() for _ in range(4)]
        _LOCATION(self._pointer, *map(byref, parts), self._which)
        return tuple(part.value for part in parts)

    def parent(self) -> "Element | None":
        if self._child:
            return Element(self._reference)
        _PARENT(self._pointer, byref(found := c_void_p()))
        return _accessible(found)

    def children(self) -> list["Element"]:
        count = c_long()
        if self._child or _CHILD_COUNT(self._pointer, byref(count)) or count.value <= 0:
            return []
        found = (_Variant * min(count.value, _MOST_CHILDREN))()
        _msaa.AccessibleChildren(self._pointer, 0, len(found), found, byref(count))
        return list(filter(None, map(self._inner, found)))

    def focus(self) -> "Element | None":
        """The element within it that has the focus."""
        if self._child:
            return None
        _FOCUS(self._pointer, byref(found := _Variant()))
        return self._inner(found)

    def _inner(self, found: _Variant) -> "Element | None":
        if found.kind == _OBJECT:
            return _accessible(c_void_p(found.value[0]))
        return Element(self._reference, found.number) if found.kind == _NUMBER and found.number else None


def _accessible(unknown: c_void_p) -> Element | None:
    if not unknown:
        return None
    _QUERY(unknown, _IACCESSIBLE, byref(found := c_void_p()))
    _RELEASE(unknown)
    return Element(_Reference(found)) if found else None


def of_window(window: int) -> Element | None:
    _msaa.AccessibleObjectFromWindow(HWND(window), _CLIENT_AREA, _IACCESSIBLE, byref(found := c_void_p()))
    return Element(_Reference(found)) if found else None


def at(x: int, y: int) -> Element | None:
    _msaa.AccessibleObjectFromPoint(POINT(x, y), byref(found := c_void_p()), byref(child := _Variant()))
    return Element(_Reference(found), child.number) if found else None


def announce_reader(window: int) -> None:
    """Chromium builds a page's tree only after this message."""
    _user.SendMessageTimeoutW(HWND(window), _GET_OBJECT, WPARAM(), LPARAM(1), _ABORT_IF_HUNG, 100, None)
