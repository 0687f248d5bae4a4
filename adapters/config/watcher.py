"""Noticing a changed config file, for the processes that run all day."""

import os
import time

from ...events.errors import DayfoldError
from ...events.logger import log
from .file import ConfigFile, config_path, load_file, settings_of
from .options import Options

# An editor empties or removes the file before it writes it, and that must not read as "no rules".
SETTLE_SECONDS = 0.15

_Stamp = tuple[int, int, int, int] | None


class ConfigWatcher:
    """Holds the last good config. Making one raises if the file is bad, as any command does."""

    def __init__(self, options: Options) -> None:
        self._options, self._path = options, config_path(options)
        self._stamp = self._stamp_now()
        self.file: ConfigFile = load_file(options)
        # Why the file on disk is not the one in force, if it is not.
        self.problem: str | None = None

    def _stamp_now(self) -> _Stamp:
        try:
            status = os.stat(self._path)
        except OSError:
            return None
        return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def poll(self) -> bool:
        """True if `file` has just changed. It costs one `stat` unless the file was written."""
        stamp = self._stamp_now()
        if stamp == self._stamp:
            return False
        time.sleep(SETTLE_SECONDS)
        try:
            file = load_file(self._options)
            settings_of(file, file.timezone)
            fault = None if stamp or self.file == file else f"{self._path} is gone"
        except DayfoldError as error:
            file, fault = self.file, str(error)
        if stamp != self._stamp_now():
            return False
        self._stamp = stamp
        if fault:
            self.reject(fault)
            return False
        changed, self.file, self.problem = file != self.file, file, None
        return changed

    def reject(self, fault: str) -> None:
        """Says that the changed file cannot be used."""
        self.problem = f"the changed config cannot be used, so the last good rules still apply: {fault}"
        log().warning(self.problem)
