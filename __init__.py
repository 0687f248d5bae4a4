"""Dayfold: local, deterministic memory of what a person did on their computer."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["ActivityLog", "DayfoldError", "PageRef", "parse_url"]

if TYPE_CHECKING:
    from .adapters.python_api import ActivityLog
    from .events.errors import DayfoldError
    from .projections.subjects.pages import PageRef, parse_url

_HOMES = {
    "ActivityLog": ".adapters.python_api",
    "DayfoldError": ".events.errors",
    "PageRef": ".projections.subjects.pages",
    "parse_url": ".projections.subjects.pages",
}


def __getattr__(name: str) -> Any:
    # On first use, so that each command imports only what it needs.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
