"""Dayfold: local, deterministic memory of what a person did on their computer."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = ["ActivityLog", "DayfoldError", "PageRef", "parse_url"]

if TYPE_CHECKING:
    from .adapters.facade import ActivityLog
    from .events.errors import DayfoldError
    from .projections.entities import PageRef, parse_url

_HOMES = {
    "ActivityLog": ".adapters.facade",
    "DayfoldError": ".events.errors",
    "PageRef": ".projections.entities",
    "parse_url": ".projections.entities",
}


def __getattr__(name: str) -> Any:
    # On first use, so that each command imports only what it needs.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
