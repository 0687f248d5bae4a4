"""The files of the GNOME Shell extension. Safe to import anywhere."""

import json
import os
import shutil
from pathlib import Path

UUID = "recorder@dayfold"
_FIRST_WITH_MODULES = 45
_MODULE = """import Gio from 'gi://Gio';
import {Extension} from 'resource:///org/gnome/shell/extensions/extension.js';

%s
export default FocusReporter;
"""
_SCRIPT = """const {Gio} = imports.gi;
class Extension {}

%s
function init() {
    return new FocusReporter();
}
"""


def folder() -> Path:
    data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(data, "gnome-shell", "extensions", UUID)


def files_for(version: int) -> dict[str, str]:
    """Each file's text, for a major version of GNOME Shell."""
    source = Path(__file__).with_name("extension.js").read_text(encoding="utf-8")
    if version >= _FIRST_WITH_MODULES:
        source = _MODULE % source
        # GNOME runs an extension only on the versions that it lists, and an upgrade should not stop the recording.
        versions = range(_FIRST_WITH_MODULES, version + 5)
    else:
        source = _SCRIPT % source
        versions = range(version, _FIRST_WITH_MODULES)
    metadata = {
        "uuid": UUID,
        "name": "Dayfold",
        "description": "Tells `dayfold record` which window is active. `dayfold record --stop` removes it.",
        "shell-version": list(map(str, versions)),
    }
    return {"extension.js": source, "metadata.json": json.dumps(metadata, indent=2) + "\n"}


def is_installed(version: int) -> bool:
    try:
        return all((folder() / name).read_bytes() == text.encode() for name, text in files_for(version).items())
    except OSError:
        return False


def install(version: int) -> None:
    folder().mkdir(parents=True, exist_ok=True)
    for name, text in files_for(version).items():
        (folder() / name).write_bytes(text.encode())


def remove() -> bool:
    """Says whether it was there."""
    if not folder().is_dir():
        return False
    shutil.rmtree(folder())
    return True
