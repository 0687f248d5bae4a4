"""On Windows: moving the data folder out of AppData, where earlier releases kept it."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...store.location import data_path, windows_data_path
from . import autostart


def _is_default() -> bool:
    return sys.platform == "win32" and not os.environ.get("DAYFOLD_HOME")


def folder_problems() -> list[str]:
    """Each is the cause, then the cure."""
    if not _is_default() or data_path() == windows_data_path():
        return private_copies()
    cure = "quit your agents, and run `dayfold record --stop` and then `dayfold setup`, which moves it"
    return [f"the data folder is still {data_path()}, of which Claude Desktop keeps a private copy; {cure}"]


def private_copies() -> list[str]:
    """They may hold history that nothing else has, so they are never deleted unasked."""
    if sys.platform != "win32":
        return []
    import platformdirs

    packages = platformdirs.user_data_path("Packages", appauthor=False)
    return [
        f"a packaged program has a private copy of Dayfold's data, which `forget` does not reach; "
        f"quit that program, and delete {copy}"
        for copy in sorted(packages.glob("*/LocalCache/Local/dayfold"))
    ]


def move_data_folder(tell: Callable[[str], None]) -> None:
    """One rename, which Windows refuses while any file in the folder is open. The folder then stays in use."""
    if not _is_default() or (old := data_path()) == (new := windows_data_path()):
        return
    # Within a package, the folder that is seen may be the private copy.
    if "LocalCache" in old.resolve().parts:
        return
    try:
        old.rename(new)
    except OSError:
        return
    _leave_link(old, new)
    autostart.register_again()
    tell(f"moved the data folder from {old} to {new}")


def _leave_link(old: Path, new: Path) -> None:
    """For the settings that name a file there. A junction needs no administrator."""
    if sys.platform == "win32":
        import _winapi

        with suppress(OSError):
            _winapi.CreateJunction(str(new), str(old))
        # Where that is not supported, it leaves an empty folder.
        if old.is_dir() and not old.samefile(new):
            old.rmdir()
