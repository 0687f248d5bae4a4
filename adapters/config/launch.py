"""How another program, such as an MCP client or a service manager, can start this installation."""

import os
import sys
from pathlib import Path

from msgspec.structs import replace

from .options import Options

# -P keeps a folder that happens to be called `dayfold` from being imported instead.
DAYFOLD = [sys.executable, "-P", "-m", "dayfold"]


def portable(options: Options) -> Options:
    """The options with what the environment adds, and absolute paths: that program has neither our folder nor it."""

    def absolute(target: str | None) -> str | None:
        return target if not target or "://" in target else str(Path(target).expanduser().resolve())

    given = options.with_environment()
    return replace(given, db=absolute(given.db), store=absolute(given.store), config=absolute(given.config))


def portable_environment() -> dict[str, str]:
    """The settings that have no flag. Secrets are left for the user to add."""
    names = ("DAYFOLD_HOME", "DAYFOLD_SCREEN", "AFRAMES_SCREEN", "XDG_DATA_HOME", "XDG_CONFIG_HOME", "TZ")
    found = {name: os.environ[name] for name in names if os.environ.get(name)}
    return found | {name: str(Path(found[name]).expanduser().resolve()) for name in found.keys() & {"DAYFOLD_HOME"}}
