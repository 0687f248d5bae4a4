"""The errors a user can cause or cure."""


class DayfoldError(Exception):
    """A problem told in one line: the cause, then the cure. The CLI exits with status 2."""


class SourceError(DayfoldError):
    """The capture cannot be read now. The store is unharmed and can still answer."""


class NoCapture(SourceError):
    """None was named, and no recorder's file is installed."""


class StoreError(DayfoldError):
    """The store cannot be opened, read or written."""


class KeyUnavailable(StoreError):
    """The key is wrong, missing or locked, or SQLCipher is not installed. The file is unharmed."""
