"""Every kind of capture that Dayfold reads."""

from importlib import import_module

from .kinds import SourceKind

# The first kind that recognises a capture reads it.
_PACKAGES = (
    "screenpipe",
    "activitywatch",
    "browsers",
)

KINDS: list[SourceKind] = [kind for name in _PACKAGES for kind in import_module(f"..{name}.kind", __name__).KINDS]
