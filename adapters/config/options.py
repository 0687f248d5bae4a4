"""The options that every command takes, from flags or the environment."""

import os

import msgspec
from msgspec import Struct
from msgspec.structs import replace


class Options(Struct, frozen=True):
    """What may follow any command."""

    db: str | None = None
    store: str | None = None
    tz: str | None = None
    config: str | None = None
    source: str | None = None

    def with_environment(self) -> "Options":
        """What no flag gave, taken from the environment."""
        return replace(
            self,
            db=self.db or from_environment("DAYFOLD_DB", "AFRAMES_DB"),
            store=self.store or from_environment("DAYFOLD_STORE"),
            tz=self.tz or from_environment("DAYFOLD_TZ"),
            config=self.config or from_environment("DAYFOLD_CONFIG"),
        )

    def as_flags(self) -> list[str]:
        return [f"--{name}={value}" for name, value in msgspec.structs.asdict(self).items() if value]


def from_environment(*names: str) -> str | None:
    return next(filter(None, map(os.environ.get, names)), None)
