"""The list of views. Writing, dropping, erasing, scrubbing, backups, `verify` and `certify` all follow it."""

from importlib import import_module

from .model import DayView

# Each is a module of this package that has a `VIEW`.
_MODULES = ("spans", "totals", "search", "steps")

VIEWS: list[DayView] = [import_module(f".{name}", __name__).VIEW for name in _MODULES]
