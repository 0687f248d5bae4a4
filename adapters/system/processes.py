"""Starting a program that outlives this one and its terminal."""

import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import IO


def start_detached(command: Sequence[str], output: IO[bytes] | int = subprocess.DEVNULL) -> subprocess.Popen[bytes]:
    start = partial(subprocess.Popen, command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        # Some terminals end all that they started, unless it leaves their job. Others do not let it leave.
        with suppress(PermissionError):
            return start(creationflags=flags | subprocess.CREATE_BREAKAWAY_FROM_JOB)
        return start(creationflags=flags)
    return start(start_new_session=True)
