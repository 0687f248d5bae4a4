"""Dayfold: local, deterministic memory of what a person did on their computer."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"
__all__ = [
    "COMM_KINDS",
    "SCHEMA_VERSION",
    "ActivityDocument",
    "ActivityFrame",
    "ActivityLog",
    "CommSurface",
    "Coverage",
    "DayfoldError",
    "PageRef",
    "RecorderDBNotFound",
    "TitleItem",
    "WorkPattern",
    "context_block",
    "parse_url",
    "to_json",
    "to_markdown",
    "to_yaml",
]

if TYPE_CHECKING:
    from .adapters.python_api.compatibility import (
        COMM_KINDS,
        SCHEMA_VERSION,
        ActivityDocument,
        ActivityFrame,
        CommSurface,
        Coverage,
        RecorderDBNotFound,
        TitleItem,
        WorkPattern,
        context_block,
        to_json,
        to_markdown,
        to_yaml,
    )
    from .adapters.python_api.log import ActivityLog
    from .events.errors import DayfoldError
    from .projections.subjects.pages import PageRef, parse_url

_HOMES = {
    "ActivityLog": ".adapters.python_api.log",
    "DayfoldError": ".events.errors",
    "PageRef": ".projections.subjects.pages",
    "parse_url": ".projections.subjects.pages",
}


def __getattr__(name: str) -> Any:
    # On first use, so that each command imports only what it needs.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, ".adapters.python_api.compatibility"), __name__), name)
