"""The TOML file's shape. Unknown keys are refused: a mistyped exclusion must not pass in silence."""

from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from ..events.errors import DayfoldError
from ..events.text import clean
from ..projections.entities import SiteRule
from ..projections.matching import Exclusions
from ..projections.totals import Category
from .user_files import read_text

MAX_CONFIG_BYTES = 1_000_000


class SourceEntry(Struct, frozen=True, forbid_unknown_fields=True):
    name: str
    db: str
    timezone: str | None = None
    screen: str | None = None
    process: Annotated[int, Meta(ge=0)] | None = None


class ConfigFile(Struct, frozen=True, forbid_unknown_fields=True):
    db: str | None = None
    store: str | None = None
    timezone: str | None = None
    day_start_hour: Annotated[int, Meta(ge=0, le=23)] = 0
    dwell_cap_s: Annotated[float, Meta(gt=0, le=3600)] = 90
    session_gap_s: Annotated[float, Meta(ge=1, le=7200)] = 300
    flicker_s: Annotated[float, Meta(ge=0, le=3600)] = 20
    screen: str | None = None
    layout: str | None = None
    include_text: bool = False
    sources: tuple[SourceEntry, ...] = ()
    exclude: Exclusions = Exclusions()
    rules: tuple[SiteRule, ...] = ()
    categories: tuple[Category, ...] = ()


def read_config(path: Path) -> ConfigFile:
    import tomllib

    try:
        table = tomllib.loads(read_text(path, "config file", MAX_CONFIG_BYTES))
        config = msgspec.convert(table, ConfigFile)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "use straight quotes, and 'single' ones around Windows paths"
        raise DayfoldError(f"{path} is not valid TOML: {clean(error)}; {hint}") from error
    except msgspec.ValidationError as error:
        raise DayfoldError(f"{path}: {clean(error)}; see docs/configuration.md for the keys") from error
    if config.db and config.sources:
        raise DayfoldError(f"{path} has both `db` and [[sources]]; keep one of them")
    if config.dwell_cap_s > config.session_gap_s:
        raise DayfoldError(f"{path}: dwell_cap_s is above session_gap_s; lower it")
    for rules in (config.exclude, *config.categories):
        if not all(clean(pattern) for pattern in (*rules.apps, *rules.sites, *rules.titles)):
            raise DayfoldError(f"{path} has an empty pattern, which would match everything; remove it")
    return config
