"""Regular expressions that compile on first use, so that a command that meets no URL pays for none."""

import re
from typing import cast


class _Deferred:
    def __init__(self, source: str, flags: int) -> None:
        self._source = source
        self._flags = flags

    def __getattr__(self, name: str) -> object:
        # Stored on the instance, so later calls reach the compiled pattern's method directly.
        method = vars(self)[name] = getattr(re.compile(self._source, self._flags), name)
        return method


def regex(source: str, flags: int = 0) -> re.Pattern[str]:
    return cast("re.Pattern[str]", _Deferred(source, flags))
