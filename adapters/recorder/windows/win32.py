"""The Windows calls that the recorder needs, through ctypes."""

import ctypes
import struct
from ctypes import byref, c_void_p, create_string_buffer, create_unicode_buffer
from ctypes.wintypes import BOOL, DWORD, HANDLE, HWND, LPARAM, UINT
from typing import Any
from uuid import UUID

# Its Windows half has no types on other systems.
_windows: Any = ctypes
_user, _kernel, _version, _sessions, _power, _ole, _strings, _accessibility = map(
    _windows.WinDLL, ("user32", "kernel32", "version", "wtsapi32", "powrprof", "ole32", "oleaut32", "oleacc")
)
_user.GetForegroundWindow.restype = HWND
_kernel.OpenProcess.restype = _user.OpenInputDesktop.restype = HANDLE
_EachWindow = _windows.WINFUNCTYPE(BOOL, HWND, LPARAM)

_LONGEST_TEXT = 8192
_QUERY_LIMITED_INFORMATION = 0x1000
_SCREEN_SAVER_RUNNING = 0x72
_THIS_SESSION, _SESSION_INFO = -1, 25
_EXECUTION_STATE, _DISPLAY_REQUIRED = 16, 2
_CLIENT_AREA = -4
_IACCESSIBLE = UUID("618736e0-3c3d-11cf-810c-00aa00389b71").bytes_le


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


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_ushort), ("value", c_void_p * 2))


def accessible_name_of(window: int) -> str:
    """What a screen reader calls the window, or nothing if its program does not say."""
    accessible, name = c_void_p(), c_void_p()
    if _user.IsHungAppWindow(HWND(window)):
        return ""
    _ole.CoInitializeEx(None, 0)
    _accessibility.AccessibleObjectFromWindow(HWND(window), _CLIENT_AREA, _IACCESSIBLE, byref(accessible))
    if not accessible:
        return ""
    # IAccessible's methods 10 and 2 are get_accName and Release. The whole number 0, of kind 3, means itself.
    _windows.WINFUNCTYPE(ctypes.c_long, _Variant, c_void_p)(10, "get_accName")(accessible, _Variant(3), byref(name))
    _windows.WINFUNCTYPE(ctypes.c_ulong)(2, "Release")(accessible)
    if not name:
        return ""
    text = ctypes.wstring_at(name)
    _strings.SysFreeString(name)
    return text
