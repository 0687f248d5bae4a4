"""Opening and closing the history that `ActivityLog` asks."""

import os
from typing import Self

from ...events.errors import DayfoldError, NoCapture
from ...events.time import Period
from ..app.bootstrap import open_session
from ..app.shown import Shown
from ..config.options import Options
from ..queries import activity
from ..queries.constants import with_constants
from ..queries.reader import ActivityReader
from ..queries.selection import Selection
from ..queries.typed_text import Layout, keyboard_map
from .compatibility import RecorderDBNotFound

Path = str | os.PathLike[str]


class OpenLog:
    def __init__(
        self,
        db_path: Path | None = None,
        *,
        layout: Layout = None,
        min_minutes: float = activity.MIN_MINUTES,
        store: Path | None = None,
        tz: str | None = None,
        config: Path | None = None,
        source: str | None = None,
    ) -> None:
        """Opens the history. What is left out comes from the environment, then the config file.

        Args:
            db_path: The capture: a file, a folder of exports or a local URL. By default the installed recorder's.
            layout: `azerty`, `qwertz`, a map file, or a dict of characters.
            min_minutes: The default for each call.
            store: A file or a `postgresql://` URL. By default one for each capture, in the data folder.
            tz: The zone of days and clock times, such as `Europe/Paris`.
            config: The config file.
            source: Only this one of the config's sources.
        """
        db, store, config = (None if each is None else os.fspath(each) for each in (db_path, store, config))
        keyboard_map(layout)
        try:
            self._session = open_session(Options(db, store, tz, config, source))
        except NoCapture as error:
            raise RecorderDBNotFound(str(error)) from None
        self._layout, self._min_minutes = layout, min_minutes
        self._shown: Shown | None = None

    def close(self) -> None:
        """Closes the connection to the store."""
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _about(
        self, asked: Selection, cap: float | None = None, gap: float | None = None, flicker: float | None = None
    ) -> tuple[ActivityReader, Period]:
        reader = with_constants(self._fresh(asked), cap, gap, flicker)
        return reader, asked.period(reader)

    def _fresh(self, asked: Selection | None = None) -> ActivityReader:
        try:
            return self._session.fresh(asked=asked)
        except DayfoldError as error:
            config = self._session.config
            places = [str(config.store), *(source.capture.location for source in config.sources)]
            if any("://" in place or os.path.exists(place) for place in places):
                raise
            raise RecorderDBNotFound(str(error)) from None
