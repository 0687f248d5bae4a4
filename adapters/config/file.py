"""The TOML file's shape. Unknown keys are refused: a mistyped exclusion must not pass in silence."""

from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import replace

from ...events.errors import DayfoldError
from ...events.text import clean
from ...events.time import SECOND, WEEKDAYS
from ...events.zones import system_zone, zone_named
from ...projections.settings.categories import Category
from ...projections.settings.matching import Exclusions
from ...projections.settings.projects import PresenceRule, ProjectRule
from ...projections.settings.settings import Settings
from ...projections.subjects import TitleRule
from ...projections.subjects.pages import SiteRule
from ..system import folders
from ..system.text_files import read_text
from .options import Options
from .project_rules import check_project_rules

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
    first_weekday: str = "monday"
    dwell_cap_s: Annotated[float, Meta(gt=0, le=3600)] = 90
    session_gap_s: Annotated[float, Meta(ge=1, le=7200)] = 300
    flicker_s: Annotated[float, Meta(ge=0, le=3600)] = 20
    screen: str | None = None
    layout: str | None = None
    include_text: bool = False
    presence: bool = True
    presence_rules: tuple[PresenceRule, ...] = ()
    away_after_s: Annotated[float, Meta(gt=0, le=86_400)] = 180
    keep_days: Annotated[int, Meta(ge=1, le=36_500)] | None = None
    keep_capture_days: Annotated[int, Meta(ge=1, le=36_500)] | None = None
    sources: tuple[SourceEntry, ...] = ()
    safari_titles: bool = True
    browser_history: tuple[str, ...] = ()
    exclude: Exclusions = Exclusions()
    rules: tuple[SiteRule, ...] = ()
    title_rules: tuple[TitleRule, ...] = ()
    categories: tuple[Category, ...] = ()
    projects: tuple[ProjectRule, ...] = ()


def read_config(path: Path) -> ConfigFile:
    import tomllib

    try:
        text = read_text(path, "config file", MAX_CONFIG_BYTES)
        table = tomllib.loads(text)
        check_project_rules(path, text, table)
        config = msgspec.convert(table, ConfigFile)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        hint = "use straight quotes, and 'single' ones around Windows paths"
        raise DayfoldError(f"{path} is not valid TOML: {clean(error)}; {hint}") from error
    except msgspec.ValidationError as error:
        raise DayfoldError(f"{path}: {clean(error)}; see docs/configuration.md for the keys") from error
    if config.first_weekday.lower() not in WEEKDAYS:
        raise DayfoldError(f'{path}: first_weekday is no weekday; write one such as "monday" or "sunday"')
    if config.db and config.sources:
        raise DayfoldError(f"{path} has both `db` and [[sources]]; keep one of them")
    if config.dwell_cap_s > config.session_gap_s:
        raise DayfoldError(f"{path}: dwell_cap_s is above session_gap_s; lower it")
    for rules in (config.exclude, *config.categories, *config.presence_rules):
        if not all(clean(pattern) for pattern in (*rules.apps, *rules.sites, *rules.titles)):
            raise DayfoldError(f"{path} has an empty pattern, which would match everything; remove it")
    if not all(rule.apps or rule.sites or rule.titles for rule in config.presence_rules):
        raise DayfoldError(f"{path} has a [[presence_rules]] table that matches nothing; give apps, sites or titles")
    if config.presence_rules and not config.presence:
        raise DayfoldError(f"{path} has [[presence_rules]], which `presence = false` turns off; keep one of them")
    return config


def config_path(options: Options) -> Path:
    named = options.with_environment().config
    return (Path(named).expanduser() if named else folders.config_file()).absolute()


def load_file(options: Options) -> ConfigFile:
    """The config file, with its relative paths taken from its own folder. The default one may be absent."""
    path = config_path(options)
    if not options.with_environment().config and not path.exists():
        return ConfigFile()
    file = read_config(path)

    def rooted(target: str) -> str:
        return target if "://" in target else str(path.parent / Path(target.strip()).expanduser())

    layout = file.layout and (rooted(file.layout) if "." in file.layout else file.layout)
    sources = tuple(replace(entry, db=rooted(entry.db)) for entry in file.sources)
    store = file.store and rooted(file.store)
    file = replace(file, browser_history=tuple(map(rooted, file.browser_history)))
    return replace(file, db=file.db and rooted(file.db), store=store, sources=sources, layout=layout)


def settings_of(file: ConfigFile, zone: str | None) -> Settings:
    settings = Settings(
        (zone or system_zone()).strip(),
        file.day_start_hour,
        round(file.dwell_cap_s * SECOND),
        round(file.session_gap_s * SECOND),
        round(file.flicker_s * SECOND),
        file.rules,
        file.exclude,
        file.title_rules,
        file.presence,
        file.presence_rules,
        WEEKDAYS.index(file.first_weekday.lower()),
        file.safari_titles,
    )
    # Checked now, so that a mistake stops the command before it changes a store.
    zone_named(settings.zone)
    if file.rules or file.title_rules:
        _ = settings.subjects
    return settings
