"""Keeping a file or folder to its owner on Windows, where a mode such as 0600 does nothing."""

import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

_ACCESS_LIST = 4
_TOKEN_QUERY, _TOKEN_USER = 8, 1


def make_private(*paths: Path) -> None:
    """Lets only the user and the system open those that exist, and what is later made in a folder.

    On other systems it does nothing: there, a file is made with its mode.
    """
    if sys.platform != "win32":
        return
    import ctypes

    security, kernel = _libraries()
    for path in filter(Path.exists, paths):
        inherit = "OICI" if path.is_dir() else ""
        # P keeps the folder above from adding its own rules, and SY is the system.
        rules = f"D:P(A;{inherit};FA;;;{_user_id()})(A;{inherit};FA;;;SY)"
        descriptor = ctypes.c_void_p()
        security.ConvertStringSecurityDescriptorToSecurityDescriptorW(rules, 1, ctypes.byref(descriptor), None)
        is_done = descriptor and security.SetFileSecurityW(str(path), _ACCESS_LIST, descriptor)
        reason = ctypes.FormatError(ctypes.get_last_error()).strip()
        kernel.LocalFree(descriptor)
        if not is_done:
            raise OSError(f"cannot make {path} private ({reason})")


def make_database_private(path: Path) -> None:
    """SQLite's side files take their rights from the folder, so call this once they are open."""
    make_private(path)
    # Another process may be deleting them.
    with suppress(OSError):
        make_private(Path(f"{path}-wal"), Path(f"{path}-shm"))


@cache
def _libraries() -> tuple[Any, Any]:
    import ctypes

    windows: Any = ctypes
    return windows.WinDLL("advapi32", use_last_error=True), windows.WinDLL("kernel32")


@cache
def _user_id() -> str:
    import ctypes

    security, kernel = _libraries()
    token, user, text = ctypes.c_void_p(), (ctypes.c_void_p * 32)(), ctypes.c_wchar_p()
    this_process = ctypes.c_void_p(-1)
    security.OpenProcessToken(this_process, _TOKEN_QUERY, ctypes.byref(token))
    security.GetTokenInformation(token, _TOKEN_USER, user, ctypes.sizeof(user), ctypes.byref(ctypes.c_ulong()))
    kernel.CloseHandle(token)
    security.ConvertSidToStringSidW(ctypes.c_void_p(user[0]), ctypes.byref(text))
    return text.value or ""
