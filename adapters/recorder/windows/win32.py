"""The Windows calls that the recorder needs, through ctypes."""

import ctypes
import struct
from collections.abc import Iterable
from contextlib import suppress
from ctypes import byref, c_void_p, create_string_buffer, create_unicode_buffer
from ctypes.wintypes import BOOL, DWORD, HANDLE, HWND, LPARAM, POINT, UINT
from typing import Any

# Its Windows half has no types on other systems.
_windows: Any = ctypes
_user, _kernel, _version, _sessions, _power = map(
    _windows.WinDLL, ("user32", "kernel32", "version", "wtsapi32", "powrprof")
)
_user.GetForegroundWindow.restype = _user.WindowFromPoint.restype = _user.GetAncestor.restype = HWND
_user.GetShellWindow.restype = _user.GetKeyboardLayout.restype = HANDLE
_kernel.OpenProcess.restype = _user.OpenInputDesktop.restype = HANDLE
_EachWindow = _windows.WINFUNCTYPE(BOOL, HWND, LPARAM)

_LONGEST_TEXT = 8192
_QUERY_LIMITED_INFORMATION = 0x1000
_SCREEN_SAVER_RUNNING = 0x72
_THIS_SESSION, _SESSION_INFO = -1, 25
_EXECUTION_STATE, _DISPLAY_REQUIRED = 16, 2
_ROOT, _STYLE, _POPUP, _CAPTION = 2, -16, 0x80000000, 0xC00000
_VIRTUAL_SCREEN = range(76, 80)
# Without this flag, asking would swallow the accent that the user has just typed.
_KEEP_DEAD_KEYS = 4


def foreground() -> int:
    return _user.GetForegroundWindow() or 0


def title_of(window: int) -> str:
    """Windows keeps another program's title itself, so this does not wait for that program."""
    text = create_unicode_buffer(_LONGEST_TEXT)
    _user.GetWindowTextW(HWND(window), text, len(text))
    return text.value


def class_of(window: int) -> str:
    text = create_unicode_buffer(256)
    _user.GetClassNameW(HWND(window), text, len(text))
    return text.value


def process_of(window: int) -> int:
    pid = DWORD()
    _user.GetWindowThreadProcessId(HWND(window), byref(pid))
    return pid.value


def children_of(window: int) -> list[int]:
    children: list[int] = []

    def add(child: int, _: int) -> bool:
        children.append(child)
        return True

    _user.EnumChildWindows(HWND(window), _EachWindow(add), LPARAM())
    return children


def program_of(pid: int) -> str:
    """The path of the process's program, or nothing where Windows keeps it to itself."""
    if not (process := _kernel.OpenProcess(_QUERY_LIMITED_INFORMATION, False, pid)):
        return ""
    path = create_unicode_buffer(_LONGEST_TEXT)
    _kernel.QueryFullProcessImageNameW(HANDLE(process), 0, path, byref(DWORD(len(path))))
    _kernel.CloseHandle(HANDLE(process))
    return path.value


def description_of(program: str) -> str:
    """The name that a program's file gives itself, which Task Manager shows."""
    block = create_string_buffer(_version.GetFileVersionInfoSizeW(program, None))
    if not (len(block) and _version.GetFileVersionInfoW(program, 0, len(block), block)):
        return ""
    value, size = c_void_p(), UINT()

    def finds(key: str) -> bool:
        return bool(_version.VerQueryValueW(block, key, byref(value), byref(size)) and size.value)

    if not finds(r"\VarFileInfo\Translation") or size.value < 4:
        return ""
    language, code_page = struct.unpack("<HH", ctypes.string_at(value, 4))
    return ctypes.wstring_at(value) if finds(rf"\StringFileInfo\{language:04x}{code_page:04x}\FileDescription") else ""


def milliseconds_without_input() -> int:
    info = (DWORD * 2)(8)
    if not _user.GetLastInputInfo(info):
        return 0
    # The counter starts again after 49 days, and simulated input can be dated ahead of it.
    return max(0, ctypes.c_int32(_kernel.GetTickCount() - info[1]).value)


def is_kept_awake() -> bool:
    state = DWORD()
    failed = _power.CallNtPowerInformation(_EXECUTION_STATE, None, 0, byref(state), 4)
    return not failed and bool(state.value & _DISPLAY_REQUIRED)


def is_locked() -> bool:
    """Whether the session is locked or disconnected, or shows a screen saver or a secure prompt."""
    is_saving = BOOL()
    _user.SystemParametersInfoW(_SCREEN_SAVER_RUNNING, 0, byref(is_saving), 0)
    if desktop := _user.OpenInputDesktop(0, False, 1):
        _user.CloseDesktop(HANDLE(desktop))
    return bool(is_saving.value) or not desktop or _is_session_locked()


def _is_session_locked() -> bool:
    info, size = c_void_p(), DWORD()
    if not _sessions.WTSQuerySessionInformationW(None, _THIS_SESSION, _SESSION_INFO, byref(info), byref(size)):
        return False
    # WTSINFOEX: its level, padding, the session's id, its state (0 is active) and its flags (0 is locked).
    _, _, state, flags = struct.unpack("<I4xIii", ctypes.string_at(info, 20))
    _sessions.WTSFreeMemory(info)
    return state != 0 or flags == 0


def top_window_at(x: int, y: int) -> int:
    return _user.GetAncestor(HWND(_user.WindowFromPoint(POINT(x, y))), _ROOT) or 0


def is_popup(window: int) -> bool:
    """Whether it is a menu or a list, which has no title bar."""
    style = _user.GetWindowLongW(HWND(window), _STYLE)
    return bool(style & _POPUP) and style & _CAPTION != _CAPTION


def is_visible(window: int) -> bool:
    return bool(_user.IsWindowVisible(HWND(window)))


def shell_process() -> int:
    return process_of(_user.GetShellWindow() or 0)


def focused_window() -> int:
    # GUITHREADINFO: its size, flags, the active window, then the one with the focus.
    info = create_string_buffer(struct.pack("I", size := struct.calcsize("II6P4i")), size)
    return struct.unpack_from("IIPP", info)[3] if _user.GetGUIThreadInfo(0, info) else 0


def screen() -> tuple[int, int, int, int]:
    """The corner and the size of all monitors together."""
    x, y, width, height = map(_user.GetSystemMetrics, _VIRTUAL_SCREEN)
    return x, y, width, height


def is_down(key: int) -> bool:
    return bool(_user.GetAsyncKeyState(key) & 0x8000)


def character_of(key: int, scan_code: int, held: Iterable[int]) -> str:
    """What the key types in the front window's layout, with these keys held."""
    layout = _user.GetKeyboardLayout(_user.GetWindowThreadProcessId(HWND(foreground()), None))
    states, text = (ctypes.c_ubyte * 256)(), create_unicode_buffer(8)
    for each in held:
        states[each] = 0x80
    return (
        text.value[:1]
        if _user.ToUnicodeEx(key, scan_code, states, text, 8, _KEEP_DEAD_KEYS, HANDLE(layout)) > 0
        else ""
    )


def use_true_pixels() -> None:
    """Otherwise the pointer's place and a control's differ on a scaled display."""
    with suppress(AttributeError):
        _user.SetProcessDpiAwarenessContext(HANDLE(-4))
