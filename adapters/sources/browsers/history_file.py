"""Reading a history file while its browser runs and locks it. No lock is taken, and nothing is written beside it."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Generator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from ....events.errors import SourceError
from ....events.time import EARLIEST, HOUR, LATEST
from ...system.scratch import scratch_folder
from ..stamps import stamp_of
from .profiles import browser_of

T = TypeVar("T")

DAY = 24 * HOUR
_TRIES = 4


class Visit(NamedTuple):
    time: int
    id: int
    # How long the page was in front; 0 if that is not known.
    front: int
    url: object
    title: object


class DayDigest(NamedTuple):
    """Of the visits of one day in UTC. It holds no text."""

    first: int
    last: int
    sums: str


def _chromium(columns: set[tuple[str, str]]) -> str:
    """Times count from 1601. A visit that was synced from another device has no time here."""
    front = "0"
    if ("context_annotations", "total_foreground_duration") in columns:
        front = "coalesce((SELECT total_foreground_duration FROM context_annotations WHERE visit_id = v.id), 0)"
    if ("visits", "originator_cache_guid") in columns:
        front = f"CASE WHEN coalesce(originator_cache_guid, '') = '' THEN {front} ELSE 0 END"
    transition = "coalesce(transition, 0)" if ("visits", "transition") in columns else "0"
    # Types 3 and 4 are frames, and 10 repeats a search. Of a chain of redirects, only the end has bit 29.
    is_end = f"{transition} >> 28 & 15 = 0 OR {transition} >> 29 & 1 OR front > 1e6"
    is_page = f"{transition} & 255 NOT IN (3, 4, 10) AND ({is_end})"
    return (
        f"SELECT visit_time - 11644473600000000 AS time, v.id, {front} AS front, u.url, u.title "
        f"FROM visits v JOIN urls u ON u.id = v.url WHERE {is_page}"
    )


def _firefox(columns: set[tuple[str, str]]) -> str:
    """Time in front is in rows of its own, since a page can come to the front again with no new visit."""
    # Types 4 and 8 are frames, 7 is a download, and 5 and 6 follow a redirect.
    is_page = "coalesce(visit_type, 1) NOT IN (4, 7, 8)" if ("moz_historyvisits", "visit_type") in columns else "1"
    if {("moz_historyvisits", "from_visit"), ("moz_historyvisits", "visit_type")} <= columns:
        is_page += " AND v.id NOT IN (SELECT coalesce(from_visit, 0) FROM moz_historyvisits WHERE visit_type IN (5, 6))"
    sql = (
        "SELECT visit_date AS time, v.id, 0 AS front, p.url, p.title "
        f"FROM moz_historyvisits v JOIN moz_places p ON p.id = v.place_id WHERE {is_page}"
    )
    if ("moz_places_metadata", "total_view_time") in columns:
        sql += (
            f" UNION ALL SELECT created_at * 1000, m.id + {2**40}, total_view_time * 1000, p.url, p.title "
            "FROM moz_places_metadata m JOIN moz_places p ON p.id = m.place_id WHERE total_view_time > 0 AND EXISTS "
            "(SELECT 1 FROM moz_historyvisits WHERE place_id = p.id AND visit_date < (created_at + 60000) * 1000)"
        )
    return sql


def _safari(columns: set[tuple[str, str]]) -> str:
    """Times are seconds since 2001."""
    is_page = "redirect_destination IS NULL" if ("history_visits", "redirect_destination") in columns else "1"
    return (
        "SELECT CAST((visit_time + 978307200) * 1000000 AS INTEGER) AS time, v.id, 0 AS front, i.url, v.title "
        f"FROM history_visits v JOIN history_items i ON i.id = v.history_item WHERE {is_page}"
    )


# By its table of visits: the engine, its visits as SQL, and the age from which it lets them expire by itself.
_ENGINES = {
    "visits": ("chromium", _chromium, 85 * DAY),
    "moz_historyvisits": ("firefox", _firefox, 60 * DAY),
    "history_visits": ("safari", _safari, 28 * DAY),
}


class History:
    """The file at one moment."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        listing = "SELECT m.name, p.name FROM sqlite_master m, pragma_table_info(m.name) p WHERE m.type = 'table'"
        self._connection, columns = connection, set(connection.execute(listing))
        found = [own for table, own in _ENGINES.items() if (table, "id") in columns]
        if not found:
            raise SourceError(f"{path} is not a browser's history, or was emptied; check --db, or `browser_history`")
        engine, sql, self.expires_after = found[0]
        self.browser = browser_of(path, engine)
        self._from = (
            f"FROM ({sql(columns)}) WHERE typeof(time) = 'integer' AND time BETWEEN {EARLIEST} AND {LATEST - DAY}"
        )

    def digests(self) -> dict[int, DayDigest]:
        """By day since the epoch. A page's title changes often, so only the last two days follow it."""
        sums = "count(*), total(id), total(time % 1000000007), total(front), total(length(url)), total(title <> '')"
        sql = f"SELECT time / {DAY}, min(time), max(time), total(length(title)), {sums} {self._from} GROUP BY 1"
        rows = self._connection.execute(sql).fetchall()
        recent = max((row[0] for row in rows), default=0) - 1
        return {
            day: DayDigest(first, last, f"{own} {titles * (day >= recent)}") for day, first, last, titles, *own in rows
        }

    def visits(self, days: set[int]) -> list[Visit]:
        """Those of these days, in order."""
        chosen = f"time / {DAY} IN ({', '.join(map(str, days))})"
        sql = f"SELECT time, id, max(0, CAST(front AS INTEGER)), url, title {self._from} AND {chosen} ORDER BY time, id"
        return list(map(Visit._make, self._connection.execute(sql)))


def _unfinished(path: Path) -> list[str]:
    """The side files that hold a part of the database. A journal is not needed while its header is blank."""
    found: list[str] = []
    for suffix in ("-wal", "-journal"):
        with suppress(FileNotFoundError), open(f"{path}{suffix}", "rb") as file:
            found += [suffix] * any(file.read(8))
    return found


@contextmanager
def _opened(path: Path) -> Generator[sqlite3.Connection]:
    # Raises what SQLite would only call "unable to open".
    path.open("rb").close()
    if not (suffixes := _unfinished(path)):
        with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as connection:
            yield connection
        return
    # SQLite must write to take in a side file, so it gets a copy.
    with scratch_folder() as folder:
        for suffix in ("", *suffixes):
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{suffix}", folder / f"history.sqlite{suffix}")
        with closing(sqlite3.connect(folder / "history.sqlite")) as connection:
            yield connection


def read(path: Path, ask: Callable[[History], T]) -> T:
    """What `ask` gives for a moment in which the browser wrote nothing."""
    for _ in range(_TRIES):
        before = stamp_of(path).text
        try:
            with _opened(path) as connection:
                connection.text_factory = partial(str, encoding="utf-8", errors="replace")
                answer = ask(History(connection, path))
        except FileNotFoundError:
            raise SourceError(f"no browser history at {path}; check --db, or `browser_history` in the config") from None
        except OSError as error:
            cure = (
                "give the program that runs Dayfold Full Disk Access"
                if "Safari" in path.parts
                else "check its permissions"
            )
            raise SourceError(f"cannot read {path} ({os.strerror(error.errno or 0)}); {cure}") from error
        except (sqlite3.Error, SourceError) as error:
            if stamp_of(path).text != before:
                continue
            if isinstance(error, SourceError):
                raise
            raise SourceError(
                f"cannot read the browser history {path} ({error}); it may be corrupt, or no history"
            ) from error
        if stamp_of(path).text == before:
            return answer
    raise SourceError(f"the browser keeps writing {path}; ask again shortly")
