"""Where browsers keep their history, and which browser a file is of."""

import os
import re
import sys
from pathlib import Path

from ....events.browsers import BROWSERS

BROWSER_HISTORY = "browser-history"
FILE_NAMES = ("History", "places.sqlite", "History.db")
# Each is the folder that holds a browser's profiles, or its one profile.
_LINUX = "chromium google-chrome* microsoft-edge* BraveSoftware/Brave-Browser* vivaldi* opera* thorium mozilla/firefox"
_LINUX_HOME = ".mozilla/firefox .librewolf .waterfox .floorp .zen"
_MACOS = "Google/Chrome* Chromium Microsoft?Edge* BraveSoftware/Brave-Browser* Vivaldi com.opera* Arc/User?Data"
_WINDOWS = "Google/Chrome* Chromium Microsoft/Edge* BraveSoftware/Brave-Browser* Vivaldi"
_FIREFOXES = "Firefox librewolf Waterfox Floorp zen"
# Nobody browses in these.
_NO_PROFILES = ("System Profile", "Guest Profile", "Snapshots")


def _folders() -> list[tuple[Path, str]]:
    home, system = Path.home(), str(sys.platform)
    if system == "darwin":
        names = [*_MACOS.split(), *(f"{name}/Profiles" for name in _FIREFOXES.split())]
        return [(home / "Library/Application Support", name) for name in names]
    if system == "win32":
        local, roaming = (Path(os.environ.get(name) or home) for name in ("LOCALAPPDATA", "APPDATA"))
        names = ["Opera Software/*", *(f"{name}/Profiles" for name in ("Mozilla/Firefox", *_FIREFOXES.split()))]
        return [(local, f"{name}/User Data") for name in _WINDOWS.split()] + [(roaming, name) for name in names]
    config = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config")
    # Flatpak and Snap give each program a home of its own.
    configs = [(config, ""), (home, ".var/app/*/config/"), (home, "snap/*/common/"), (home, "snap/*/current/.config/")]
    homes = [(home, ""), (home, ".var/app/*/"), (home, "snap/*/common/")]
    groups = ((configs, _LINUX), (homes, _LINUX_HOME))
    return [(root, inside + name) for roots, names in groups for root, inside in roots for name in names.split()]


def installed_histories() -> list[Path]:
    files = ("History", "*/History", "*/places.sqlite")
    found = [path for root, folder in _folders() for file in files for path in sorted(root.glob(f"{folder}/{file}"))]
    # Without Full Disk Access, Safari's folder can be seen and its file cannot.
    safari = Path.home() / "Library/Safari"
    found = [path.resolve() for path in found if path.is_file() and path.parent.name not in _NO_PROFILES]
    return list(dict.fromkeys(found)) + [safari / "History.db"] * safari.is_dir()


def browser_of(path: Path, engine: str = "") -> str:
    """As recorders call it. `engine` is known for a file that was opened, and else goes by the file's name."""
    engine = engine or {"History": "chromium", "places.sqlite": "firefox"}.get(path.name, "safari")
    # The folders just above the profile. A user may be called Brave.
    words = set(re.findall("[a-z]+", " ".join(path.parts[-4:-1]).lower()))
    named = [each for each in BROWSERS if each.engine == engine and each.names[0].lower() in words]
    return named[-1].recorded_as if named else engine.capitalize()
