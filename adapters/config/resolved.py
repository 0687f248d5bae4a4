"""The options and the config file, resolved to a store and its sources."""

from msgspec import Struct

from ...projections.settings.settings import Settings, SourceConfig
from ...store.location import Location
from .file import ConfigFile
from .options import Options


class Config(Struct, frozen=True):
    options: Options
    store: Location
    sources: list[SourceConfig]
    # The zone in which a query's dates and clock times are read.
    settings: Settings
    file: ConfigFile
    # If the store is a backup that has not been restored, the store that is in use in its place.
    backup_of: str = ""
