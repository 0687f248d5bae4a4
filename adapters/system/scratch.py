"""Temporary stores, which hold a whole history and so must not outlive their command."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Callable, Generator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...store.location import KEY_ID_FILE, Location, key_id_of

_PREFIX, _LOCK = "dayfold-scratch-", "in-use.lock"
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGINT") if hasattr(signal, name)]


@contextmanager
def also_on_signals(clean_up: Callable[[], None]) -> Generator[None]:
    """Cleans up at the end, and before a signal ends the process. An exception would not get through the engine."""
    previous: dict[int, object] = {}

    def leave(number: int, frame: object) -> None:
        clean_up()
        outer = previous[number]
        if callable(outer) and outer is not signal.default_int_handler:
            outer(number, frame)
        os._exit(128 + number)

    with ExitStack() as stack:
        for number in _ENDINGS if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) is not signal.SIG_IGN:
                handler = previous[number] = signal.signal(number, leave)
                stack.callback(signal.signal, number, handler)
        stack.callback(clean_up)
        yield


@contextmanager
def scratch_folder(like: Location | None = None) -> Generator[Path]:
    """A private folder for temporary stores, which are encrypted if the store `like` is."""
    import filelock

    remove_abandoned()
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    with also_on_signals(lambda: shutil.rmtree(folder, ignore_errors=True)), filelock.FileLock(folder / _LOCK):
        if like and not like.url and (key_id := key_id_of(like.path)):
            (folder / KEY_ID_FILE).write_text(key_id)
        yield folder


def remove_abandoned() -> None:
    """Removes this user's scratch folders whose process was killed outright."""
    import filelock

    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            mine = not hasattr(os, "getuid") or folder.lstat().st_uid == os.getuid()
            if mine and not folder.is_symlink() and any(folder.glob("*.sqlite")):
                with filelock.FileLock(folder / _LOCK, blocking=False):
                    pass
                shutil.rmtree(folder)
