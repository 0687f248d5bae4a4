"""Clicks and keys from Windows' raw input, read by a hidden window on a thread of its own.

Unlike a hook, raw input is a copy, so nothing here can delay the pointer.
"""

import ctypes
import struct
import threading
import time
from collections.abc import Callable
from ctypes import byref, c_int, c_ssize_t, c_void_p
from ctypes.wintypes import HANDLE, HWND, LPARAM, LPCWSTR, MSG, POINT, UINT, WPARAM
from typing import Any, Protocol

from ....events.errors import DayfoldError
from .. import keys
from ..keys import Stroke
from . import win32

_windows: Any = ctypes
_user = _windows.WinDLL("user32")
_user.CreateWindowExW.restype, _user.DefWindowProcW.restype = HWND, c_ssize_t
_Procedure = _windows.WINFUNCTYPE(c_ssize_t, HWND, UINT, WPARAM, LPARAM)

CLASS = "DayfoldRecorder"
_CLOSE, _DESTROY, _END_SESSION, _INPUT, _TIMER = 0x10, 0x02, 0x16, 0xFF, 0x113
_MOUSE, _KEYBOARD, _IN_BACKGROUND, _WHOLE_INPUT = 2, 6, 0x100, 0x10000003
_PRESSES, _RELEASES, _WHEELS = 0x15, 0x2A, 0xC00
_HEADER = struct.calcsize("IIPP")
_SHIFT, _CONTROL, _ALT, _PACKET = 0x10, 0x11, 0x12, 0xE7
_MODIFIERS = {
    **dict.fromkeys((_SHIFT, 0xA0, 0xA1), keys.SHIFT),
    **dict.fromkeys((_CONTROL, 0xA2, 0xA3), keys.CONTROL),
    **dict.fromkeys((_ALT, 0xA4, 0xA5), keys.ALT),
    **dict.fromkeys((0x5B, 0x5C), keys.SUPER),
}
# The control keys, as X11's keysyms.
_KEYSYMS = {
    0x08: 0xFF08,
    0x09: 0xFF09,
    0x0D: 0xFF0D,
    0x1B: 0xFF1B,
    0x20: 0x20,
    0x2D: 0xFF63,
    0x2E: 0xFFFF,
    0x21: 0xFF55,
    0x22: 0xFF56,
    0x23: 0xFF57,
    **{0x24 + index: 0xFF50 + index for index in range(5)},
    **{0x70 + index: 0xFFBE + index for index in range(12)},
}


class _WindowClass(ctypes.Structure):
    _fields_ = (
        ("style", UINT),
        ("procedure", _Procedure),
        ("extra", c_int * 2),
        ("handles", HANDLE * 5),
        ("name", LPCWSTR),
    )


class Listener(Protocol):
    def on_tick(self) -> None: ...
    def on_key(self, stroke: Stroke, name: str) -> None: ...
    def on_pointer(self, x: int, y: int, *, pressed: bool, released: bool, scrolled: bool) -> None: ...
    def on_session_end(self) -> None: ...


class _Keyboard:
    def __init__(self) -> None:
        # When each modifier went down. Windows' own state may be ahead of the key that is being read.
        self._held: dict[int, float] = {}
        self._is_right_alt = False

    def read(self, key: int, scan_code: int, flags: int) -> tuple[Stroke, str] | None:
        if flags & 1:
            self._held.pop(key, None)
            return None
        if key in _MODIFIERS:
            self._held[key] = time.monotonic()
            self._is_right_alt = bool(flags & 2) if _MODIFIERS[key] == keys.ALT else self._is_right_alt
            return None
        # A release on the lock screen is never told.
        self._held = {each: at for each, at in self._held.items() if time.monotonic() < at + 1 or win32.is_down(each)}
        state = sum({_MODIFIERS[each] for each in self._held})
        shift, keysym = [_SHIFT] * bool(state & keys.SHIFT), _KEYSYMS.get(key, 0)
        is_alt_gr = state & keys.ALT and (self._is_right_alt or state & keys.CONTROL)
        if not keysym and (is_alt_gr or not state & ~keys.SHIFT):
            held = [*shift, _CONTROL, _ALT] if is_alt_gr else shift
            if character := "\ufffd" if key == _PACKET else win32.character_of(key, scan_code, held):
                return Stroke("text", character), ""
        if not keysym and state & ~keys.SHIFT and key < 0x5B and chr(key).isalnum():
            keysym = ord(chr(key).lower())
        return (stroke, keys.name_of([keysym], state)) if (stroke := keys.stroke_of([keysym], state)) else None


class RawInput:
    """Tells the listener, on this thread, of each input and of each tick."""

    def __init__(self, listener: Listener, tick_seconds: float, on_error: Callable[[Exception], None]) -> None:
        self._listener, self._on_error, self._keyboard = listener, on_error, _Keyboard()
        self._window, self._ready, self._data = 0, threading.Event(), ctypes.create_string_buffer(64)
        threading.Thread(target=self._listen, args=(tick_seconds,), daemon=True).start()
        self._ready.wait()

    def close(self) -> None:
        _user.PostMessageW(HWND(self._window), _CLOSE, WPARAM(), LPARAM())

    def _listen(self, tick_seconds: float) -> None:
        kind = _WindowClass(procedure=_Procedure(self._handle), name=CLASS)
        _user.RegisterClassW(byref(kind))
        # A window that only takes messages would not be told of a shut-down.
        self._window = _user.CreateWindowExW(0, CLASS, None, 0, 0, 0, 0, 0, None, None, None, None) or 0
        devices = b"".join(struct.pack("HHIP", 1, use, _IN_BACKGROUND, self._window) for use in (_MOUSE, _KEYBOARD))
        if not (self._window and _user.RegisterRawInputDevices(devices, 2, len(devices) // 2)):
            self._on_error(DayfoldError("Windows does not show clicks and keys here; record in a desktop session"))
        _user.SetTimer(HWND(self._window), 1, round(1000 * tick_seconds), None)
        self._ready.set()
        message = MSG()
        while _user.GetMessageW(byref(message), None, 0, 0) > 0:
            _user.DispatchMessageW(byref(message))

    def _handle(self, window: int, message: int, first: int, second: int) -> int:
        try:
            if message == _INPUT:
                self._read(second)
            elif message == _TIMER:
                self._listener.on_tick()
            elif message == _END_SESSION and first:
                self._listener.on_session_end()
            elif message == _DESTROY:
                _user.PostQuitMessage(0)
        except Exception as error:
            self._on_error(error)
        return _user.DefWindowProcW(HWND(window), message, WPARAM(first), LPARAM(second))

    def _read(self, handle: int) -> None:
        data = self._data
        if _user.GetRawInputData(c_void_p(handle), _WHOLE_INPUT, data, byref(UINT(len(data))), _HEADER) <= 0:
            return
        if struct.unpack_from("I", data)[0]:
            scan_code, flags, _, key = struct.unpack_from("4H", data, _HEADER)
            if found := self._keyboard.read(key, scan_code, flags):
                self._listener.on_key(*found)
        elif _user.GetCursorPos(byref(place := POINT())):
            buttons = struct.unpack_from("H", data, _HEADER + 4)[0]
            pressed, released, scrolled = (bool(buttons & mask) for mask in (_PRESSES, _RELEASES, _WHEELS))
            self._listener.on_pointer(place.x, place.y, pressed=pressed, released=released, scrolled=scrolled)
